import { setTimeout as sleep } from "node:timers/promises";
import { z } from "zod";
import type { EmailMessage } from "../../core/messages.js";
import { accepted, apiProvider, jsonRequest, judgeStatus, refusedCheck } from "../http/api-provider.js";
import type { FetchAnswer } from "../http/guarded-fetch.js";
import { askService, describeAnswer, joinUrl, readJson } from "../http/hand-off.js";
import type { Envelope, HandOffResult, Provider } from "../provider.js";
import { oneLine, senderRefused, undeliverable } from "../results.js";
import type { SettingsOf } from "../settings.js";
import { DELIVERY_TAG } from "./delivery-tag.js";
import { extraHeaders } from "./headers.js";
import { attachmentsOf, recipientsOf, unlessEmpty, writtenMailbox } from "./parts.js";
import { COPIES_TAG } from "./resend-events.js";

const API = "https://api.resend.com";
/** After these, the worker's own retries carry on with the same key. */
const REPEAT_AFTER_MS = [100, 600];
const QUOTAS = ["daily_quota_exceeded", "monthly_quota_exceeded"];

const sentSchema = z.object({ id: z.string() });
const errorSchema = z.object({ name: z.string(), message: z.string() });

export function resendProvider(settings: SettingsOf<"resend">): Provider<EmailMessage> {
  const base = settings.base_url ?? API;
  const headers = { authorization: `Bearer ${settings.api_key}` };
  return apiProvider<EmailMessage>(settings, {
    channel: "email",
    request(envelope) {
      const key = envelope.idempotency?.key ?? envelope.messageId;
      return jsonRequest(joinUrl(base, "/emails"), { ...headers, "idempotency-key": key }, mailOf(envelope));
    },
    judge,
    settle,
    async verify() {
      const answer = await askService(joinUrl(base, "/domains"), { headers, timeoutMs: settings.timeout });
      const { name, reply } = readError(answer);
      // A key that may only send gets this, and it is a good one.
      if (!answer.ok && name !== "restricted_api_key") throw refusedCheck("Resend", reply, "api_key");
    },
  });
}

/** Repeats a request that got no clear answer. Only a verdict on the message ends the doubt: "busy" does not. */
async function settle(post: () => Promise<HandOffResult>): Promise<HandOffResult> {
  const first = await post();
  if (first.outcome !== "uncertain") return first;
  for (const waitMs of REPEAT_AFTER_MS) {
    await sleep(waitMs);
    const again = await post();
    if (again.outcome === "sent" || again.outcome === "fail") return again;
    if (again.outcome !== "uncertain") break;
  }
  return first;
}

function mailOf(envelope: Envelope<EmailMessage>): object {
  const { from, replyTo, subject, text, html } = envelope.message;
  const { to, cc, bcc } = recipientsOf(envelope);
  const copies = cc.length + bcc.length;
  return {
    from: writtenMailbox(from),
    to: [to],
    cc: unlessEmpty(cc.map(writtenMailbox)),
    bcc: unlessEmpty(bcc.map(writtenMailbox)),
    reply_to: unlessEmpty(replyTo.map(writtenMailbox)),
    subject,
    text,
    html,
    headers: extraHeaders(envelope),
    attachments: unlessEmpty(
      attachmentsOf(envelope).map(({ filename, type, base64 }) => ({ filename, content: base64, content_type: type })),
    ),
    tags: [
      { name: DELIVERY_TAG, value: envelope.deliveryId },
      ...(copies > 0 ? [{ name: COPIES_TAG, value: String(copies) }] : []),
    ],
  };
}

function judge(answer: FetchAnswer, { idempotency }: Envelope): HandOffResult {
  if (answer.ok) return accepted(answer, readJson(answer.text, sentSchema)?.id);
  const { name, reply } = readError(answer);
  if (name === "concurrent_idempotent_requests") return { outcome: "uncertain", reply };
  // The message was rendered again from data that has changed. That Resend knows the key shows that the first arrived.
  if (name === "invalid_idempotent_request" && idempotency?.isRepeat) {
    return { outcome: "sent", reply: `${answer.status} Resend already has this message, from an earlier attempt` };
  }
  if (QUOTAS.includes(name) || /API key is invalid/i.test(reply)) return { outcome: "stop", reply };
  if (name === "invalid_from_address" || /domain is not verified|Invalid `from`/i.test(reply))
    return senderRefused(reply);
  if (/Invalid `to`/i.test(reply)) return { outcome: "fail", reason: "invalid_address", reply };
  return /only send testing emails/i.test(reply) ? undeliverable(reply) : judgeStatus(answer, reply);
}

function readError(answer: FetchAnswer): { name: string; reply: string } {
  const error = readJson(answer.text, errorSchema);
  if (!error) return { name: "", reply: describeAnswer(answer) };
  return { name: error.name, reply: oneLine(`${answer.status} ${error.name} ${error.message}`) };
}
