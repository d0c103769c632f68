import { DearlyError } from "../../../shared/core/errors.js";
import { requireAddress } from "../../../shared/pipeline/consent/addresses.js";
import type { Dearly } from "../../../shared/pipeline/open.js";
import {
  addSuppressions,
  findSuppression,
  listSuppressions,
  putSuppression,
  removeSuppression,
} from "../../../shared/store/consent/suppressions.js";
import { limitCount } from "../http/input.js";
import type { Api } from "../http/types.js";
import { presentPage } from "../present/page.js";
import { dated } from "../present/people.js";
import { noContentSchema, pageOf } from "../schemas/common.js";
import {
  addressParamsSchema,
  suppressionRequestSchema,
  suppressionsAddedSchema,
  suppressionSchema,
  suppressionsQuerySchema,
  suppressionsRequestSchema,
} from "../schemas/consent.js";

const tags = ["Consent"];
const config = { access: "send" } as const;
/** Taking an address off the list, or changing its cause, can put mail before someone who complained. */
const adminConfig = { access: "admin" } as const;
const one = { tags, params: addressParamsSchema, response: { 200: suppressionSchema } };

export function suppressionRoutes(api: Api, { db, project }: Dearly): void {
  const { batchSize, sendBytes } = project.api.limits;

  const listing = { querystring: suppressionsQuerySchema, response: { 200: pageOf(suppressionSchema) } };
  api.get(
    "/v1/suppressions",
    { config, schema: { tags, summary: "List suppressed addresses", ...listing } },
    async ({ query: { q, ...query } }) => presentPage(await listSuppressions(db, { ...query, search: q }), dated),
  );

  const adding = { body: suppressionsRequestSchema, response: { 200: suppressionsAddedSchema } };
  api.post(
    "/v1/suppressions",
    { config, bodyLimit: sendBytes, schema: { tags, summary: "Suppress many addresses", ...adding } },
    async ({ body: { items } }) => {
      limitCount(items.length, batchSize, "addresses", "Send fewer at once, or use `dearly suppressions import`.");
      const entries = items.map((item) => ({ ...item, address: requireAddress(project, item.address) }));
      return { added: await addSuppressions(db, entries) };
    },
  );

  api.get(
    "/v1/suppressions/:address",
    { config, schema: { ...one, summary: "Show why an address is suppressed" } },
    async ({ params }) => {
      const found = await findSuppression(db, requireAddress(project, params.address));
      if (!found) throw new DearlyError("not_found", `${params.address} is not suppressed.`);
      return dated(found);
    },
  );

  api.put(
    "/v1/suppressions/:address",
    { config: adminConfig, schema: { ...one, summary: "Set an address's cause", body: suppressionRequestSchema } },
    async ({ params, body }) =>
      dated(await putSuppression(db, { ...body, address: requireAddress(project, params.address) })),
  );

  api.delete(
    "/v1/suppressions/:address",
    { config: adminConfig, schema: { ...one, summary: "Lift a suppression", response: { 204: noContentSchema } } },
    async ({ params }, reply) => {
      await removeSuppression(db, requireAddress(project, params.address));
      return reply.code(204).send();
    },
  );
}
