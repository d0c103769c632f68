import { createHmac, timingSafeEqual } from "node:crypto";
import type { ProviderEvent } from "../../core/vocabulary.js";
import { UnverifiedCallback, type CallbackReader } from "../callbacks.js";
import type { Feedback, OptChange } from "../feedback.js";
import { smsSender } from "../senders.js";
import type { SettingsOf } from "../settings.js";
import { readKeyword } from "./keywords.js";
import { faultScope, suppressionCause } from "./twilio-errors.js";

/** Tells Twilio to send no reply of ours. */
const NO_REPLY = { type: "text/xml", body: '<?xml version="1.0" encoding="UTF-8"?><Response/>' };

/** A callback has only the code, and these are shown as the reason for a pause. */
const MEANINGS = new Map([
  [30001, "its queue overflowed"],
  [30002, "the account is suspended"],
  [30032, "the toll-free number is not verified"],
  [30034, "the number is not registered for A2P 10DLC"],
]);

const EVENTS = new Map<string, ProviderEvent>([
  ["delivered", "delivered"],
  ["read", "delivered"],
  ["undelivered", "bounced"],
  ["failed", "bounced"],
]);

export function twilioCallbacks(name: string, settings: SettingsOf<"twilio">): CallbackReader {
  return (request) => {
    const { url } = request;
    const form = new URLSearchParams(request.body.toString());
    if (!url || !isSignedByTwilio(settings.auth_token, url.href, form, request.header("x-twilio-signature"))) {
      throw new UnverifiedCallback("Check auth_token, and that the URL given to Twilio starts with DEARLY_PUBLIC_URL.");
    }
    const status = readTwilioStatus(form, url.searchParams, { name, settings });
    return status
      ? { feedback: [status], reply: NO_REPLY }
      : { feedback: [], optChange: readTwilioKeyword(form), reply: NO_REPLY };
  };
}

/** Whether the holder of the auth token signed this form for this URL. */
export function isSignedByTwilio(authToken: string, url: string, form: URLSearchParams, signature: string): boolean {
  const fields = [...new Set(form.keys())]
    .sort()
    .flatMap((name) => [...new Set(form.getAll(name))].sort().map((value) => name + value))
    .join("");
  const given = Buffer.from(signature, "base64");
  return portSpellings(url).some((spelling) =>
    ["sha1", "sha256"].some((hash) => {
      const expected = createHmac(hash, authToken).update(spelling).update(fields).digest();
      return expected.length === given.length && timingSafeEqual(expected, given);
    }),
  );
}

/** Twilio signs some URLs with their port and some without. */
function portSpellings(url: string): string[] {
  const { protocol, hostname, port, origin } = new URL(url);
  const host = `${protocol}//${hostname}`;
  const rest = url.slice(origin.length);
  return [host + rest, `${host}:${port || (protocol === "https:" ? 443 : 80)}${rest}`];
}

/** Reads a status callback. `query` is that of the URL that the message gave for it. */
function readTwilioStatus(
  form: URLSearchParams,
  query: URLSearchParams,
  provider: { name: string; settings: SettingsOf<"twilio"> },
): Feedback | undefined {
  const [sid, status] = [form.get("MessageSid"), form.get("MessageStatus")];
  if (!sid || !status || status === "received") return undefined;
  const code = Number(form.get("ErrorCode")) || undefined;
  const news = EVENTS.get(status);
  const feedback: Feedback = {
    id: `twilio ${sid}`,
    deliveryId: query.get("delivery") ?? undefined,
    providerMessageId: sid,
    address: form.get("To") ?? undefined,
    news,
    detail: code === undefined ? undefined : [`Twilio error ${code}`, MEANINGS.get(code) ?? []].flat().join(": "),
  };
  if (news !== "bounced" || code === undefined) return feedback;

  const { name, settings } = provider;
  const from = form.get("From") || undefined;
  const scope = faultScope(code);
  const sender = smsSender(settings, !settings.messaging_service_sid || query.has("named") ? from : undefined);
  return {
    ...feedback,
    suppress: suppressionCause(code, from ?? settings.from),
    fault: scope && (scope === "sender" ? { scope, provider: name, sender } : { scope, provider: name }),
  };
}

function readTwilioKeyword(form: URLSearchParams): OptChange | undefined {
  const [sid, address] = [form.get("MessageSid"), form.get("From")];
  // A messaging service says what it took the text to mean, also for an account's own keywords and languages.
  const text = form.get("OptOutType") || (form.get("Body") ?? "");
  return sid && address ? readKeyword(`twilio ${sid}`, address, text) : undefined;
}
