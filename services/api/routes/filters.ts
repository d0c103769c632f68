import { explainCampaign, explainSend } from "../../../shared/pipeline/campaigns/why.js";
import { filterWarnings } from "../../../shared/pipeline/people/filter-warnings.js";
import { attributeValues, filterNames } from "../../../shared/pipeline/people/suggestions.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { searchSends } from "../../../shared/pipeline/sends/search.js";
import { section } from "../http/route.js";
import type { Api } from "../http/types.js";
import { presentPage } from "../present/page.js";
import { presentWhy } from "../present/why.js";
import { matchRequestSchema } from "../schemas/audiences.js";
import { pageOf } from "../schemas/common.js";
import {
  filterNamesSchema,
  filterValuesSchema,
  filterWarningsSchema,
  foundSendSchema,
  memberParamsSchema,
  reasonSchema,
  sendMemberParamsSchema,
  sendSearchSchema,
  valuesQuerySchema,
} from "../schemas/segments.js";

const route = section("Segments");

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

  api.get(
    "/v1/sends/search",
    section("Sends")("searchSends", "send", "Find sends by id, name or template, newest first", {
      description:
        "Tests and campaigns' sends are found only by id. A transactional send is found by its name while it is among the newest 10,000 sends, and always by its id or template.",
      querystring: sendSearchSchema,
      response: { 200: pageOf(foundSendSchema) },
    }),
    async ({ query }) =>
      presentPage(await searchSends(dearly, query), ({ id, name, template, createdAt }) => ({
        id,
        name,
        template,
        created_at: createdAt.toISOString(),
      })),
  );

  const response = { 200: reasonSchema };

  api.get(
    "/v1/sends/:id/people/:person",
    route("explainSend", "admin", "Say why a person did or did not get a send", {
      params: sendMemberParamsSchema,
      response,
    }),
    async ({ params }) => presentWhy(await explainSend(dearly, params.id, params.person)),
  );

  api.get(
    "/v1/campaigns/:name/people/:person",
    route("explainCampaign", "admin", "Say why a campaign did or did not reach a person", {
      params: memberParamsSchema,
      response,
    }),
    async ({ params }) => presentWhy(await explainCampaign(dearly, params.name, params.person)),
  );
}
