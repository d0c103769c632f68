import { z } from "zod";
import type { Intake, Operation } from "../../../shared/pipeline/ingest/intake.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { limitCount } from "../http/input.js";
import { messageFor } from "../http/refusals.js";
import type { Api } from "../http/types.js";
import { attributesSchema } from "../schemas/common.js";
import { deviceParamsSchema, personParamsSchema as params, tokenSchema } from "../schemas/people.js";
import {
  entityOperations,
  eventFields,
  identifying,
  mergeSchema,
  merging,
  platformSchema,
  tracking,
} from "./entities.js";
import { personInPath } from "./identifiers.js";
import { isRetry } from "./retries.js";

const CUSTOMER = "/api/v1/customers/:person";
const config = { access: "ingest" } as const;

const eventSchema = z.object({ ...eventFields, data: attributesSchema.nullish() });
const deviceSchema = z.object({ device: z.object({ id: tokenSchema, platform: platformSchema }) });
const batchSchema = z.object({ batch: z.array(z.unknown()) });

export function trackRoutes(api: Api, dearly: Dearly, intake: Intake): void {
  const { db, project } = dearly;

  async function apply(operations: Operation[]): Promise<object> {
    for (const operation of operations) await intake.apply(operation);
    return {};
  }

  api.put(CUSTOMER, { config, schema: { params, body: attributesSchema } }, async ({ params, body }) =>
    apply(identifying(dearly, await personInPath(db, params.person), body)),
  );

  api.delete(CUSTOMER, { config, schema: { params } }, async ({ params, caller }) =>
    apply([{ action: "erase", person: await personInPath(db, params.person), by: caller }]),
  );

  api.post(`${CUSTOMER}/suppress`, { config, schema: { params } }, async ({ params, caller }) =>
    apply([{ action: "erase", person: await personInPath(db, params.person), by: caller, block: true }]),
  );

  api.post(`${CUSTOMER}/unsuppress`, { config, schema: { params } }, async ({ params, caller }) =>
    apply([{ action: "unblock", person: await personInPath(db, params.person), by: caller }]),
  );

  api.post(`${CUSTOMER}/events`, { config, schema: { params, body: eventSchema } }, async (request) =>
    apply([tracking(await personInPath(db, request.params.person), request.body, isRetry(request))]),
  );

  api.put(`${CUSTOMER}/devices`, { config, schema: { params, body: deviceSchema } }, async ({ params, body }) => {
    const devices = [{ token: body.device.id, platform: body.device.platform }];
    return apply([{ action: "record", person: await personInPath(db, params.person), devices }]);
  });

  api.delete(`${CUSTOMER}/devices/:token`, { config, schema: { params: deviceParamsSchema } }, async ({ params }) =>
    apply([{ action: "remove_device", person: await personInPath(db, params.person), token: params.token }]),
  );

  api.post("/api/v1/merge_customers", { config, schema: { body: mergeSchema } }, async ({ body }) =>
    apply([await merging(dearly, body)]),
  );

  api.post("/api/v2/entity", { config, schema: { body: attributesSchema } }, async (request) =>
    apply(await entityOperations(dearly, request.body, request)),
  );

  api.post("/api/v2/batch", { config, schema: { body: batchSchema } }, async (request, reply) => {
    const { batch } = request.body;
    limitCount(batch.length, project.api.limits.batchSize, "operations", "Send them in several batches.");
    const refusals = await intake.applyEach(batch, (item) => entityOperations(dearly, item, request));
    const errors = refusals.map(({ index, error }) => ({
      batch_index: index,
      reason: "invalid",
      field: error.problems[0]?.path ?? "",
      message: messageFor(request, error),
    }));
    return errors.length > 0 ? reply.code(207).send({ errors }) : {};
  });
}
