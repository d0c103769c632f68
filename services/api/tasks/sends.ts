import type { z } from "zod";
import type { AudienceRef } from "../../../shared/pipeline/people/audience.js";
import { preflight, type PreflightOptions } from "../../../shared/pipeline/rehearsal/preflight.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { sharedSender } from "../../../shared/pipeline/sends/group-commit.js";
import { retrySend } from "../../../shared/pipeline/sends/retry.js";
import { findEarlierSend } from "../../../shared/pipeline/sends/send.js";
import type { SendRequest } from "../../../shared/pipeline/sends/types.js";
import { withAudience, withRows } from "../audiences/resolve.js";
import { HttpError } from "../http/problems.js";
import { presentPreflight, presentSend } from "../present/sends.js";
import type { retryRequestSchema, sendRequestSchema } from "../schemas/sends.js";
import { templateRefOf } from "../templates/refs.js";
import { isSmallAudience } from "./sizes.js";
import { defineTask } from "./task.js";

type SendBody = z.output<typeof sendRequestSchema>;

const MOST_PROBLEMS = 20;

export const preflightSend = defineTask({
  isSmall: isSmallAudience,
  run: (dearly, body: SendBody, control) =>
    withAudience(dearly, body, async (audience) =>
      presentPreflight(
        await preflight(dearly, requestOf(body, audience), { ...control, allowManyRequests: body.allow_many_requests }),
      ),
    ),
});

export const createSend = defineTask({
  isSmall: (dearly, { body }) => isSmallAudience(dearly, body),
  run: (dearly, { body, key }: { body: SendBody; key: string | undefined }, control) =>
    withAudience(dearly, body, async (audience) => {
      const request = { key, ...requestOf(body, audience) };
      if (body.preflight && !(await findEarlierSend(dearly, request)))
        await refuseFailures(dearly, request, { ...control, allowManyRequests: body.allow_many_requests });
      control.beginStoring();
      const { send, created } = await senderOf(dearly)(request);
      return { send: presentSend(send), created };
    }),
});

export const retryFailures = defineTask({
  isSmall: (dearly, { body }) => isSmallAudience(dearly, body),
  run(dearly, { id, body }: { id: string; body: z.output<typeof retryRequestSchema> }, { beginStoring }) {
    const { to, upload, delivery, ...options } = body;
    return withRows(dearly, { to, upload }, async (audience) => {
      beginStoring();
      const { retried, ...after } = await retrySend(dearly, id, { ...options, audience, deliveryId: delivery });
      return { ...presentSend(after), retried };
    });
  },
});

const senders = new WeakMap<Dearly, ReturnType<typeof sharedSender>>();

function senderOf(dearly: Dearly): ReturnType<typeof sharedSender> {
  const sender = senders.get(dearly) ?? sharedSender(dearly);
  senders.set(dearly, sender);
  return sender;
}

function requestOf(body: SendBody, audience: AudienceRef): SendRequest {
  return {
    template: templateRefOf(body.template),
    name: body.name,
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
    versus: body.versus,
    test: body.test && { percent: body.test.percent, pickAfterMs: body.test.pick_after, by: body.test.by },
  };
}

async function refuseFailures(dearly: Dearly, request: SendRequest, control: PreflightOptions): Promise<void> {
  const { counts, groups, skips } = await preflight(dearly, request, { ...control, gallery: false });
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
