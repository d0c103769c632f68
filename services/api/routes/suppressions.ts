import { DearlyError } from "../../../shared/core/errors.js";
import { requireAddress } from "../../../shared/pipeline/consent/addresses.js";
import {
  addSuppressions,
  findSuppression,
  listSuppressions,
  putSuppression,
  removeSuppression,
} from "../../../shared/pipeline/consent/records.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { limitCount } from "../http/input.js";
import { noContent, section } from "../http/route.js";
import type { Api } from "../http/types.js";
import { presentPage } from "../present/page.js";
import { dated } from "../present/people.js";
import { noContentSchema, pageOf } from "../schemas/common.js";
import {
  addressParamsSchema,
  suppressionRequestSchema,
  suppressionsAddedSchema,
  suppressionsQuerySchema,
  suppressionsRequestSchema,
} from "../schemas/consent.js";
import { suppressionSchema } from "../schemas/people.js";

const route = section("Consent");
const params = addressParamsSchema;
const response = { 200: suppressionSchema };

export function suppressionRoutes(api: Api, dearly: Dearly): void {
  const { project } = dearly;
  const { batchSize, sendBytes } = project.api.limits;

  api.get(
    "/v1/suppressions",
    route("listSuppressions", "send", "List suppressed addresses", {
      querystring: suppressionsQuerySchema,
      response: { 200: pageOf(suppressionSchema) },
    }),
    async ({ query: { q, ...query } }) => presentPage(await listSuppressions(dearly, { ...query, search: q }), dated),
  );

  const adding = { body: suppressionsRequestSchema, response: { 200: suppressionsAddedSchema } };
  api.post(
    "/v1/suppressions",
    route("addSuppressions", "send", "Suppress many addresses", adding, sendBytes),
    async ({ body: { items } }) => {
      limitCount(items.length, batchSize, "addresses", "Send fewer at once, or use `dearly suppressions import`.");
      const entries = items.map((item) => ({ ...item, address: requireAddress(project, item.address) }));
      return { added: await addSuppressions(dearly, entries) };
    },
  );

  api.get(
    "/v1/suppressions/:address",
    route("getSuppression", "send", "Show why an address is suppressed", { params, response }),
    async ({ params }) => {
      const found = await findSuppression(dearly, requireAddress(project, params.address));
      if (!found) throw new DearlyError("not_found", `${params.address} is not suppressed.`);
      return dated(found);
    },
  );

  // Changing a cause, or taking an address off the list, can put mail before someone who complained.
  api.put(
    "/v1/suppressions/:address",
    route("saveSuppression", "admin", "Set an address's cause", { params, body: suppressionRequestSchema, response }),
    async ({ params, body }) =>
      dated(await putSuppression(dearly, { ...body, address: requireAddress(project, params.address) })),
  );

  api.delete(
    "/v1/suppressions/:address",
    route("deleteSuppression", "admin", "Lift a suppression", { params, response: { 204: noContentSchema } }),
    ({ params }, reply) => noContent(reply, removeSuppression(dearly, requireAddress(project, params.address))),
  );
}
