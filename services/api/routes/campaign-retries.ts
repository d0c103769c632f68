import { campaignCauses, retryCampaign } from "../../../shared/pipeline/campaigns/retry.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { section } from "../http/route.js";
import type { Api } from "../http/types.js";
import { campaignCauseSchema, campaignRetryRequestSchema, campaignRetrySchema } from "../schemas/campaign-retries.js";
import { listOf, nameParamsSchema as params } from "../schemas/common.js";

const route = section("Campaigns");

export function campaignRetryRoutes(api: Api, dearly: Dearly): void {
  api.get(
    "/v1/campaigns/:name/causes",
    route("listCampaignCauses", "send", "Why a campaign's deliveries failed", {
      params,
      response: { 200: listOf(campaignCauseSchema) },
    }),
    async ({ params }) => {
      const causes = await campaignCauses(dearly, params.name);
      return { items: causes.map(({ lastAt, ...cause }) => ({ ...cause, last_at: lastAt.toISOString() })) };
    },
  );

  api.post(
    "/v1/campaigns/:name/deliveries/retry",
    route("retryCampaignDeliveries", "send", "Retry a campaign's failed deliveries", {
      description: "What was sent is never touched, so the call is safe to repeat.",
      params,
      body: campaignRetryRequestSchema,
      response: { 200: campaignRetrySchema },
    }),
    async ({ params, body }) => {
      const { campaign, retried } = await retryCampaign(dearly, params.name, body);
      return { campaign, retried };
    },
  );
}
