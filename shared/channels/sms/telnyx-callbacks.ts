import { createPublicKey, verify } from "node:crypto";
import { z } from "zod";
import { MINUTE } from "../../core/duration.js";
import { isRecent, UnverifiedCallback, type CallbackReader } from "../callbacks.js";
import type { Feedback } from "../feedback.js";
import { readJson } from "../http/hand-off.js";
import { smsSender } from "../senders.js";
import type { SettingsOf } from "../settings.js";
import { readKeyword } from "./keywords.js";
import { ACCOUNT_FAULTS, DEAD_NUMBER, errorsSchema, OPTED_OUT, SENDER_FAULTS } from "./telnyx-errors.js";

const MAX_AGE_MS = 5 * MINUTE;
const SAYS_OPTED_OUT = /\bstop\b|\bopt(ed)?[ -]?out|unsubscrib/i;
const FAILURES = ["sending_failed", "delivery_failed", "expired"];

const payloadSchema = z.object({
  id: z.string(),
  from: z.object({ phone_number: z.string().optional() }).catch({}),
  to: z.array(z.object({ phone_number: z.string(), status: z.string().catch("") })).catch([]),
  text: z.string().catch(""),
  autoresponse_type: z.string().catch(""),
  errors: errorsSchema,
});
const eventSchema = z.object({ data: z.object({ event_type: z.string(), payload: payloadSchema }) });

export function telnyxCallbacks(name: string, settings: SettingsOf<"telnyx">, publicKey: string): CallbackReader {
  const x = Buffer.from(publicKey, "base64").toString("base64url");
  const key = createPublicKey({ key: { kty: "OKP", crv: "Ed25519", x }, format: "jwk" });
  return (request) => {
    const timestamp = request.header("telnyx-timestamp");
    const signed = Buffer.concat([Buffer.from(`${timestamp}|`), request.body]);
    if (!verify(null, signed, key, Buffer.from(request.header("telnyx-signature-ed25519"), "base64"))) {
      throw new UnverifiedCallback("Check that webhook_key is the account's public key.");
    }
    if (!isRecent(timestamp, MAX_AGE_MS)) throw new UnverifiedCallback("It is too old. Check this machine's clock.");

    const { event_type: type, payload } = readJson(request.body.toString(), eventSchema)?.data ?? {};
    if (payload && type === "message.received") {
      // Telnyx says what it took the text to mean, also for a profile's own keywords.
      const text = payload.autoresponse_type || payload.text;
      return { feedback: [], optChange: readKeyword(`telnyx ${payload.id}`, payload.from.phone_number ?? "", text) };
    }
    const isStatus = payload && (type === "message.sent" || type === "message.finalized");
    const query = request.url?.searchParams ?? new URLSearchParams();
    return { feedback: isStatus ? readStatus(payload, query, { name, settings }) : [] };
  };
}

function readStatus(
  { id, from, to, errors: [error] }: z.output<typeof payloadSchema>,
  query: URLSearchParams,
  { name: provider, settings }: { name: string; settings: SettingsOf<"telnyx"> },
): Feedback[] {
  const deliveryId = query.get("delivery") ?? undefined;
  return to.map(({ phone_number: address, status }): Feedback => {
    const about = { id: `telnyx ${id}`, deliveryId, providerMessageId: id, address };
    if (!FAILURES.includes(status)) return { ...about, news: status === "delivered" ? "delivered" : undefined };

    const bounce: Feedback = {
      ...about,
      news: "bounced",
      detail: error ? `Telnyx error ${error.code}: ${error.title}` : status,
    };
    const code = error?.code ?? 0;
    // A webhook gives this code for carriers' other refusals too. Telnyx refuses the next text to a true opt-out.
    const isOptOut = code === OPTED_OUT && SAYS_OPTED_OUT.test(`${error?.title} ${error?.detail}`);
    if (isOptOut) return { ...bounce, suppress: "opted_out" };
    if (DEAD_NUMBER.includes(code)) return { ...bounce, suppress: "hard_bounce" };
    if (ACCOUNT_FAULTS.includes(code)) return { ...bounce, fault: { scope: "provider", provider } };
    if (!SENDER_FAULTS.includes(code)) return bounce;
    const sender = smsSender(settings, query.has("pooled") ? undefined : from.phone_number);
    return { ...bounce, fault: { scope: "sender", provider, sender } };
  });
}
