import { explainCampaign, explainSend, type Why as Reason } from "../../../shared/pipeline/campaigns/why.js";
import { filterWarnings } from "../../../shared/pipeline/people/filter-warnings.js";
import { attributeValues, filterNames } from "../../../shared/pipeline/people/suggestions.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { section } from "../http/route.js";
import type { Api } from "../http/types.js";
import { presentDelivery } from "../present/sends.js";
import { matchRequestSchema } from "../schemas/audiences.js";
import {
  filterNamesSchema,
  filterValuesSchema,
  filterWarningsSchema,
  memberParamsSchema,
  reasonSchema,
  sendMemberParamsSchema,
  valuesQuerySchema,
  type Why,
} from "../schemas/segments.js";

const route = section("Segments");

const presentReason = (reason: Reason): Why => ({ ...reason, deliveries: reason.deliveries.map(presentDelivery) });

/** Help with writing a filter, and with finding whom one left out. */
export function filterRoutes(api: Api, dearly: Dearly): void {
  api.get(
    "/v1/filters/names",
    route("listFilterNames", "admin", "List what a filter could name", { response: { 200: filterNamesSchema } }),
    () => filterNames(dearly),
  );

  api.get(
    "/v1/filters/values",
    route("listFilterValues", "admin", "List an attribute's commonest values", {
      querystring: valuesQuerySchema,
      response: { 200: filterValuesSchema },
    }),
    async ({ query }) => ({ items: await attributeValues(dearly, query.field) }),
  );

  api.post(
    "/v1/filters/check",
    route("checkFilter", "admin", "Say where a filter probably misleads", {
      body: matchRequestSchema,
      response: { 200: filterWarningsSchema },
    }),
    async ({ body }) => ({ warnings: await filterWarnings(dearly, body) }),
  );

  const response = { 200: reasonSchema };

  api.get(
    "/v1/sends/:id/people/:person",
    route("explainSend", "admin", "Say why a person did or did not get a send", {
      params: sendMemberParamsSchema,
      response,
    }),
    async ({ params }) => presentReason(await explainSend(dearly, params.id, params.person)),
  );

  api.get(
    "/v1/campaigns/:name/people/:person",
    route("explainCampaign", "admin", "Say why a campaign did or did not reach a person", {
      params: memberParamsSchema,
      response,
    }),
    async ({ params }) => presentReason(await explainCampaign(dearly, params.name, params.person)),
  );
}
