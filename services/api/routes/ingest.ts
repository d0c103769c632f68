import type { z } from "zod";
import type { Intake, Operation } from "../../../shared/pipeline/ingest/intake.js";
import { dearlyIdOf, identifiersFor } from "../../../shared/pipeline/people/find.js";
import type { Signal } from "../../../shared/pipeline/people/signals.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { limitCount, parseInput } from "../http/input.js";
import { messageFor } from "../http/refusals.js";
import { noContent, section } from "../http/route.js";
import type { Api, Caller } from "../http/types.js";
import { noContentSchema } from "../schemas/common.js";
import {
  batchRequestSchema,
  batchResultSchema,
  deviceParamsSchema,
  deviceRequestSchema,
  eraseQuerySchema,
  eventReceiptSchema,
  eventRequestSchema,
  identifiedSchema,
  identifyRequestSchema,
  mergeRequestSchema,
  operationSchema,
  personParamsSchema,
} from "../schemas/people.js";

const route = section("People");
const params = personParamsSchema;
const response = { 204: noContentSchema };

/** The routes that write about people. */
export function ingestRoutes(api: Api, dearly: Dearly, intake: Intake): void {
  const { limits } = dearly.project.api;

  api.post(
    "/v1/people",
    route("identifyPerson", "ingest", "Create or update a person", {
      body: identifyRequestSchema,
      response: { 200: identifiedSchema },
    }),
    async ({ body }) => {
      const recorded = await intake.record(identifySignal(body));
      return { dearly_id: recorded ? dearlyIdOf(recorded.personId) : null, created: recorded?.created ?? false };
    },
  );

  api.post(
    "/v1/events",
    route("trackEvent", "ingest", "Report an event", {
      body: eventRequestSchema,
      response: { 200: eventReceiptSchema },
    }),
    async ({ body }) => (await intake.record(eventSignal(body)))?.event ?? { id: null, duplicate: false },
  );

  api.post(
    "/v1/batch",
    route(
      "applyBatch",
      "ingest",
      "Apply many operations",
      { body: batchRequestSchema, response: { 200: batchResultSchema } },
      limits.sendBytes,
    ),
    async (request) => {
      const { operations } = request.body;
      limitCount(operations.length, limits.batchSize, "operations", "Send them in several batches.");
      const refusals = await intake.applyEach(operations, (item) => [readOperation(item, request.caller)]);
      const errors = refusals.map(({ index, error }) => ({
        index,
        code: error.code,
        message: messageFor(request, error),
      }));
      return { accepted: operations.length - errors.length, errors };
    },
  );

  api.post(
    "/v1/people/merge",
    route("mergePeople", "ingest", "Make two people one", { body: mergeRequestSchema, response }),
    async ({ body }, reply) => noContent(reply, intake.apply({ action: "merge", ...body })),
  );

  api.delete(
    "/v1/people/:person",
    route("erasePerson", "ingest", "Delete a person, and erase their data from deliveries", {
      params,
      querystring: eraseQuerySchema,
      response,
    }),
    async ({ params, query, caller }, reply) =>
      noContent(reply, intake.apply({ action: "erase", ...params, ...query, by: caller })),
  );

  api.post(
    "/v1/people/:person/unblock",
    route("unblockPerson", "ingest", "Accept calls about a blocked person again", { params, response }),
    async ({ params, caller }, reply) => noContent(reply, intake.apply({ action: "unblock", ...params, by: caller })),
  );

  api.post(
    "/v1/people/:person/devices",
    route("registerDevice", "ingest", "Register a device", { params, body: deviceRequestSchema, response }),
    async ({ params, body }, reply) => {
      await intake.record({ person: await identifiersFor(dearly.db, params.person), devices: [body] });
      return reply.code(204).send();
    },
  );

  api.delete(
    "/v1/people/:person/devices/:token",
    route("removeDevice", "ingest", "Remove a device", { params: deviceParamsSchema, response }),
    async ({ params }, reply) => noContent(reply, intake.apply({ action: "remove_device", ...params })),
  );
}

function identifySignal({ id, email, attributes = {}, devices }: z.output<typeof identifyRequestSchema>): Signal {
  return { person: { id, email }, attributes, devices };
}

function eventSignal({ person, name, id, data, timestamp }: z.output<typeof eventRequestSchema>): Signal {
  return { person, event: { name, id, data, timestamp } };
}

function readOperation(item: unknown, by: Caller | null): Operation {
  const operation = parseInput(operationSchema, item, "operation");
  if (operation.action === "identify") return { action: "record", ...identifySignal(operation) };
  if (operation.action === "erase" || operation.action === "unblock") return { ...operation, by };
  return operation.action === "event" ? { action: "record", ...eventSignal(operation) } : operation;
}
