import { z } from "zod";
import { SECOND } from "../../core/duration.js";
import type { PushMessage } from "../../core/messages.js";
import { accepted, apiProvider, jsonRequest, judgeStatus, refusedCheck } from "../http/api-provider.js";
import type { FetchAnswer } from "../http/guarded-fetch.js";
import { askService, describeAnswer, joinUrl, readJson } from "../http/hand-off.js";
import type { Envelope, HandOffResult, Provider, PushReceipt } from "../provider.js";
import { oneLine, oversize, rejected } from "../results.js";
import { platformsOf, type SettingsOf } from "../settings.js";
import { isVisible } from "./payloads.js";

const API = "https://exp.host";
const MAX_BYTES = 4096;
const DEAD_TOKEN = "DeviceNotRegistered";
const NO_TICKET = "00000000-0000-0000-0000-000000000000";

/** A ticket and a receipt have the same form. */
const resultSchema = z.object({
  status: z.string(),
  id: z.string().optional(),
  message: z.string().catch(""),
  details: z.object({ error: z.string().optional() }).catch({}),
});
const ticketsSchema = z.object({ data: z.union([z.array(resultSchema), resultSchema.transform((one) => [one])]) });
const receiptsSchema = z.object({ data: z.record(z.string(), resultSchema) });
const errorsSchema = z.object({ errors: z.array(z.object({ code: z.string(), message: z.string() })) });

export function expoProvider(settings: SettingsOf<"expo">): Provider<PushMessage> {
  const base = joinUrl(settings.base_url ?? API, "/--/api/v2/push");
  const headers: Record<string, string> = settings.api_key ? { authorization: `Bearer ${settings.api_key}` } : {};

  async function receipts(ids: readonly string[]): Promise<Map<string, PushReceipt>> {
    const { url, ...request } = jsonRequest(`${base}/getReceipts`, headers, { ids });
    const answer = await askService(url, { ...request, method: "POST", timeoutMs: settings.timeout });
    const found = answer.ok && readJson(answer.text, receiptsSchema)?.data;
    if (!found) throw refusedCheck("Expo", describeRefusal(answer), "api_key");
    return new Map(
      Object.entries(found).map(([id, receipt]) => [
        id,
        receipt.status === "ok" ? {} : { error: describe(receipt), isDeadToken: receipt.details.error === DEAD_TOKEN },
      ]),
    );
  }

  const provider = apiProvider<PushMessage>(settings, {
    channel: "push",
    request(envelope) {
      if (envelope.message.liveActivity) return rejected("A Live Activity needs a provider of type apns");
      const push = pushOf(envelope);
      const { title, subtitle, body, data } = push;
      const tooLarge = oversize("Expo", Buffer.byteLength(JSON.stringify({ title, subtitle, body, data })), MAX_BYTES);
      return tooLarge ?? jsonRequest(`${base}/send`, headers, [push]);
    },
    judge,
    verify: async () => void (await receipts([NO_TICKET])),
  });
  return { ...provider, platforms: platformsOf(settings), receipts };
}

function pushOf({ to, message, expiresAt }: Envelope<PushMessage>): Record<string, unknown> {
  const { title, subtitle, body, badge, sound, image, url, data } = message;
  const shown = {
    priority: "high",
    richContent: image ? { image } : undefined,
    // An app's notification service extension fetches the image, and runs only for mutable content.
    mutableContent: image ? true : undefined,
  };
  return {
    to,
    title,
    subtitle,
    body,
    badge,
    sound,
    data: url ? { ...data, url } : data,
    expiration: expiresAt && Math.floor(expiresAt / SECOND),
    ...(isVisible(message) ? shown : { _contentAvailable: true }),
  };
}

function judge(answer: FetchAnswer): HandOffResult {
  if (!answer.ok) return judgeStatus(answer, describeRefusal(answer));
  const [ticket] = readJson(answer.text, ticketsSchema)?.data ?? [];
  if (!ticket) return { outcome: "uncertain", reply: describeRefusal(answer) };
  if (ticket.status === "ok") return accepted(answer, ticket.id);

  const reply = `${answer.status} ${describe(ticket)}`;
  switch (ticket.details.error) {
    case DEAD_TOKEN:
      return { outcome: "suppress", cause: "hard_bounce", reply };
    case "MessageTooBig":
      return { outcome: "fail", reason: "too_large", reply };
    case "MessageRateExceeded":
      return { outcome: "retry", reply };
    default:
      // InvalidCredentials is about one platform's key. Stopping would hold up the other too.
      return rejected(reply);
  }
}

function describe({ details, message }: z.output<typeof resultSchema>): string {
  return withoutTokens(`${details.error ?? ""} ${message}`);
}

function describeRefusal(answer: FetchAnswer): string {
  const [error] = readJson(answer.text, errorsSchema)?.errors ?? [];
  return withoutTokens(error ? `${answer.status} ${error.code} ${error.message}` : describeAnswer(answer));
}

/** A reply may be shown as the reason of a pause, and so outlive the person whose device it names. */
function withoutTokens(reply: string): string {
  return oneLine(reply).replace(/Expo(nent)?PushToken\[[^\]]*\]?/g, "TOKEN");
}
