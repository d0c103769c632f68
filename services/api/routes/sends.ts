import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import {
  cancelSend,
  getSend,
  listSends,
  pauseSend,
  resumeSend,
  sendCauses,
  sendTimeline,
} from "../../../shared/pipeline/sends/sends.js";
import { section } from "../http/route.js";
import type { Api } from "../http/types.js";
import { presentPage } from "../present/page.js";
import { presentCause, presentSend } from "../present/sends.js";
import { idParamsSchema, listOf, pageOf } from "../schemas/common.js";
import {
  causeSchema,
  preflightSchema,
  retriedSchema,
  retryRequestSchema,
  sendHeadersSchema,
  sendRequestSchema,
  sendSchema,
  sendsQuerySchema,
  sendTimelineSchema,
} from "../schemas/sends.js";
import type { TaskRunner } from "../tasks/runner.js";

const route = section("Sends");
const params = idParamsSchema;

const CONTROLS = [
  ["pause", "Hold back what has not left", pauseSend],
  ["resume", "Carry on after a pause", resumeSend],
  ["cancel", "Skip what has not left, for good", cancelSend],
] as const;

export function sendRoutes(api: Api, dearly: Dearly, tasks: TaskRunner): void {
  const { sendBytes } = dearly.project.api.limits;

  api.post(
    "/v1/sends",
    route(
      "createSend",
      "send",
      "Send a template to one person or many",
      {
        description: "201 means that the send is stored durably. 200 means that its key found an earlier send.",
        headers: sendHeadersSchema,
        body: sendRequestSchema,
        response: { 200: sendSchema, 201: sendSchema },
      },
      sendBytes,
    ),
    async ({ body, headers }, reply) => {
      const { send, created } = await tasks.run("createSend", { body, key: headers["idempotency-key"] }, reply);
      return reply.code(created ? 201 : 200).send(send);
    },
  );

  api.post(
    "/v1/preflight",
    route(
      "preflightSend",
      "send",
      "Find out who would fail, and send nothing",
      { body: sendRequestSchema, response: { 200: preflightSchema } },
      sendBytes,
    ),
    ({ body }, reply) => tasks.run("preflightSend", body, reply),
  );

  api.get(
    "/v1/sends",
    route("listSends", "send", "List sends, newest first", {
      querystring: sendsQuerySchema,
      response: { 200: pageOf(sendSchema) },
    }),
    async ({ query }) => presentPage(await listSends(dearly, query), presentSend),
  );

  api.get(
    "/v1/sends/:id",
    route("getSend", "send", "Read a send's progress", { params, response: { 200: sendSchema } }),
    async ({ params }) => presentSend(await getSend(dearly, params.id)),
  );

  api.get(
    "/v1/sends/:id/causes",
    route("listSendCauses", "send", "Why deliveries were not sent", { params, response: { 200: listOf(causeSchema) } }),
    async ({ params }) => ({ items: (await sendCauses(dearly, params.id)).map(presentCause) }),
  );

  api.get(
    "/v1/sends/:id/timeline",
    route("getSendTimeline", "send", "When deliveries ended", { params, response: { 200: sendTimelineSchema } }),
    async ({ params }) => ({
      items: (await sendTimeline(dearly, params.id)).map((point) => ({ ...point, at: point.at.toISOString() })),
    }),
  );

  for (const [action, summary, control] of CONTROLS) {
    api.post(
      `/v1/sends/:id/${action}`,
      route(`${action}Send`, "send", summary, { params, response: { 200: sendSchema } }),
      async ({ params }) => presentSend(await control(dearly, params.id)),
    );
  }

  api.post(
    "/v1/sends/:id/retry",
    route(
      "retrySend",
      "send",
      "Queue failed deliveries again",
      { params, body: retryRequestSchema, response: { 200: retriedSchema } },
      sendBytes,
    ),
    ({ params, body }, reply) => tasks.run("retryFailures", { id: params.id, body }, reply),
  );
}
