import type { z } from "zod";
import type { AudienceRef } from "../../../shared/pipeline/people/audience.js";
import { preflight } from "../../../shared/pipeline/rehearsal/preflight.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { sharedSender } from "../../../shared/pipeline/sends/group-commit.js";
import { retrySend } from "../../../shared/pipeline/sends/retry.js";
import { findEarlierSend } from "../../../shared/pipeline/sends/send.js";
import {
  cancelSend,
  getSend,
  listSends,
  pauseSend,
  resumeSend,
  sendCauses,
  sendTimeline,
} from "../../../shared/pipeline/sends/sends.js";
import type { SendRequest } from "../../../shared/pipeline/sends/types.js";
import { withAudience, withRows } from "../audiences/resolve.js";
import { HttpError } from "../http/problems.js";
import { section } from "../http/route.js";
import type { Api } from "../http/types.js";
import { presentPage } from "../present/page.js";
import { presentCause, presentPreflight, presentSend } from "../present/sends.js";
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
import { templateRefOf } from "../templates/refs.js";

const route = section("Sends");
const params = idParamsSchema;
const MOST_PROBLEMS = 20;

const CONTROLS = [
  ["pause", "Hold back what has not left", pauseSend],
  ["resume", "Carry on after a pause", resumeSend],
  ["cancel", "Skip what has not left, for good", cancelSend],
] as const;

export function sendRoutes(api: Api, dearly: Dearly): void {
  const { sendBytes } = dearly.project.api.limits;
  const send = sharedSender(dearly);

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
      const result = await withAudience(dearly, body, async (audience) => {
        const request = { ...requestOf(body, audience), key: headers["idempotency-key"] };
        if (body.preflight && !(await findEarlierSend(dearly, request))) await refuseFailures(dearly, request);
        return send(request);
      });
      return reply.code(result.created ? 201 : 200).send(presentSend(result.send));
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
    async ({ body }, reply) => {
      // An editor asks again at each change, and hangs up on the question before.
      const hungUp = new AbortController();
      reply.raw.once("close", () => hungUp.abort(new HttpError(400, "bad_request", "The caller hung up.")));
      const { signal } = hungUp;
      return presentPreflight(
        await withAudience(dearly, body, (audience) => preflight(dearly, requestOf(body, audience), { signal })),
      );
    },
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
    async ({ params, body: { to, upload, delivery, ...options } }) => {
      const { retried, ...after } = await withRows(dearly, { to, upload }, (audience) =>
        retrySend(dearly, params.id, { ...options, audience, deliveryId: delivery }),
      );
      return { ...presentSend(after), retried };
    },
  );
}

function requestOf(body: z.output<typeof sendRequestSchema>, audience: AudienceRef): SendRequest {
  return {
    template: templateRefOf(body.template),
    audience,
    trigger: body.trigger,
    channels: body.channels,
    attachments: body.attachments?.map(({ filename, content_type, content }) => ({
      filename,
      contentType: content_type,
      content: Buffer.from(content, "base64"),
    })),
    at: body.at,
    expiresAfterMs: body.expires_after,
  };
}

async function refuseFailures(dearly: Dearly, request: SendRequest): Promise<void> {
  const { counts, groups, skips } = await preflight(dearly, request);
  if (counts.ready + counts.failed === 0 && skips.length > 0 && skips.every(({ code }) => code === "no_address")) {
    const fix = "Give an email or phone in to, or identify the person first.";
    throw new HttpError(422, "would_fail", `Nothing was sent, since no recipient has an address for it. ${fix}`);
  }
  if (counts.failed === 0) return;
  const problems = groups.flatMap((group) => group.problem ?? []).slice(0, MOST_PROBLEMS);
  const causes = [...new Set(problems.map((problem) => problem.message))].join("; ");
  const deliveries = counts.failed === 1 ? "1 delivery" : `${counts.failed} deliveries`;
  throw new HttpError(422, "would_fail", `Nothing was sent, since ${deliveries} would fail: ${causes}.`, problems);
}
