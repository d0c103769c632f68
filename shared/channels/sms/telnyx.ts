import { z } from "zod";
import type { SmsMessage } from "../../core/messages.js";
import { accepted, apiProvider, jsonRequest, judgeStatus, refusedCheck } from "../http/api-provider.js";
import type { FetchAnswer } from "../http/guarded-fetch.js";
import { askService, describeAnswer, joinUrl, readJson, retryAfterMs } from "../http/hand-off.js";
import type { HandOffResult, Provider, ProviderDeps } from "../provider.js";
import { oneLine, senderRefused } from "../results.js";
import type { SettingsOf } from "../settings.js";
import { callbackUrlFor } from "./callback-url.js";
import {
  ACCOUNT_FAULTS,
  errorsSchema,
  INVALID_NUMBER,
  OPTED_OUT,
  QUEUE_FULL,
  SENDER_FAULTS,
  TOO_LONG,
} from "./telnyx-errors.js";

const API = "https://api.telnyx.com";

const sentSchema = z.object({ data: z.object({ id: z.string() }) });
const refusalSchema = z.object({ errors: errorsSchema });

export function telnyxProvider(name: string, settings: SettingsOf<"telnyx">, deps: ProviderDeps): Provider<SmsMessage> {
  // Telnyx's own clients take a base URL that ends in the version.
  const base = joinUrl(settings.base_url ?? API, "").replace(/\/v2$/, "");
  const headers = { authorization: `Bearer ${settings.api_key}` };
  const callbackUrl = settings.webhook_key && callbackUrlFor("telnyx", name, base, deps.publicUrl);
  return apiProvider<SmsMessage>(settings, {
    channel: "sms",
    request({ to, message, deliveryId }) {
      const from = message.sender ?? settings.from;
      // A webhook can come before the ledger has Telnyx's id, and does not show whether a number pool chose the sender.
      const query = new URLSearchParams({ delivery: deliveryId, ...(!from && { pooled: "1" }) });
      return jsonRequest(`${base}/v2/messages`, headers, {
        to,
        from,
        messaging_profile_id: settings.messaging_profile_id,
        text: message.body,
        media_urls: message.mediaUrl ? [message.mediaUrl] : undefined,
        webhook_url: callbackUrl && `${callbackUrl}?${query.toString()}`,
      });
    },
    judge,
    async verify() {
      const profile = settings.messaging_profile_id;
      const path = profile ? `/${encodeURIComponent(profile)}` : "?page[size]=1";
      const answer = await askService(`${base}/v2/messaging_profiles${path}`, { headers, timeoutMs: settings.timeout });
      if (answer.ok) return;
      throw refusedCheck("Telnyx", readError(answer).reply, profile ? "api_key and messaging_profile_id" : "api_key");
    },
  });
}

function judge(answer: FetchAnswer): HandOffResult {
  if (answer.ok) return accepted(answer, readJson(answer.text, sentSchema)?.data.id);
  const { code, reply } = readError(answer);
  if (code === OPTED_OUT) return { outcome: "suppress", cause: "opted_out", reply };
  // Telnyx gives the code of a landline for a wrong source number too.
  if (SENDER_FAULTS.includes(code) || /source (phone )?number/i.test(reply)) return senderRefused(reply);
  if (code === INVALID_NUMBER) return { outcome: "fail", reason: "invalid_address", reply };
  if (TOO_LONG.includes(code)) return { outcome: "fail", reason: "too_large", reply };
  if (ACCOUNT_FAULTS.includes(code)) return { outcome: "stop", reply };
  if (code === QUEUE_FULL) return { outcome: "retry", reply, retryAfterMs: retryAfterMs(answer) };
  // Any other messaging error is about this message, though it may come with a 403.
  const isOwn = code >= 40_000 && code < 41_000 && answer.status === 403;
  return judgeStatus(isOwn ? { ...answer, status: 422 } : answer, reply);
}

function readError(answer: FetchAnswer): { code: number; reply: string } {
  const [error] = readJson(answer.text, refusalSchema)?.errors ?? [];
  if (!error) return { code: 0, reply: describeAnswer(answer) };
  return { code: error.code, reply: oneLine(`${answer.status} ${error.code} ${error.detail || error.title}`) };
}
