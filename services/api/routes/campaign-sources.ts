import { DearlyError } from "../../../shared/core/errors.js";
import {
  checkCampaignSource,
  findCampaignSource,
  saveCampaignSource,
} from "../../../shared/pipeline/campaigns/sources.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { section } from "../http/route.js";
import type { Api } from "../http/types.js";
import { campaignCheckSchema, campaignSourceSchema, saveCampaignRequestSchema } from "../schemas/campaign-sources.js";
import { publishParamsSchema as params, publishRequestSchema } from "../schemas/campaigns.js";

const route = section("Campaigns");
const response = { 200: campaignSourceSchema };

export function campaignSourceRoutes(api: Api, dearly: Dearly): void {
  api.get(
    "/v1/campaigns/:name/source",
    route("getCampaignSource", "admin", "Read a campaign's text", { params, response }),
    async ({ params: { name } }) => {
      const found = await findCampaignSource(dearly, name);
      if (!found) throw new DearlyError("not_found", `There is no campaign ${JSON.stringify(name)}.`);
      return found;
    },
  );

  api.put(
    "/v1/campaigns/:name/source",
    route("saveCampaignSource", "admin", "Save a campaign to its file, or else publish it", {
      params,
      body: saveCampaignRequestSchema,
      response,
    }),
    ({ params: { name }, body: { source, digest } }) => saveCampaignSource(dearly, { name, source }, digest),
  );

  api.post(
    "/v1/campaigns/:name/check",
    route("checkCampaign", "admin", "Check a campaign's text, and save nothing", {
      params,
      body: publishRequestSchema,
      response: { 200: campaignCheckSchema },
    }),
    async ({ params: { name }, body: { source } }) => {
      const problems = await checkCampaignSource(dearly, { name, source });
      return { ok: problems.every(({ severity }) => severity !== "error"), problems };
    },
  );
}
