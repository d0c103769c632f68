import { createHmac, timingSafeEqual } from "node:crypto";
import { isE164 } from "../../core/addresses.js";
import type { ProviderEvent } from "../../core/vocabulary.js";
import type { Feedback, OptChange } from "../feedback.js";
import { suppressionCause } from "./twilio-errors.js";

const OPT_OUT = ["STOP", "STOPALL", "UNSUBSCRIBE", "CANCEL", "END", "QUIT", "REVOKE", "OPTOUT"];
// Twilio also takes YES on most numbers, but people send that in answer to other questions too.
const OPT_IN = ["START", "UNSTOP"];

const NEWS = new Map<string, ProviderEvent>([
  ["delivered", "delivered"],
  ["read", "delivered"],
  ["undelivered", "bounced"],
  ["failed", "bounced"],
]);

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

/** Reads a status callback. `deliveryId` comes from the URL that the message gave for it. */
export function readTwilioStatus(form: URLSearchParams, deliveryId: string | undefined): Feedback | undefined {
  const [sid, status] = [form.get("MessageSid"), form.get("MessageStatus")];
  if (!sid || !status || status === "received") return undefined;
  const code = Number(form.get("ErrorCode")) || undefined;
  const news = NEWS.get(status);
  return {
    id: `twilio ${sid}`,
    deliveryId,
    providerMessageId: sid,
    address: form.get("To") ?? undefined,
    news,
    suppress: news === "bounced" ? suppressionCause(code) : undefined,
    detail: code === undefined ? undefined : `Twilio error ${code}`,
  };
}

/** Reads an incoming text message. Most are neither STOP nor START. */
export function readTwilioKeyword(form: URLSearchParams): OptChange | undefined {
  const [sid, address] = [form.get("MessageSid"), form.get("From")];
  if (!sid || !address || !isE164(address)) return undefined;
  // A messaging service says what it took the text to mean, also for an account's own keywords and languages.
  const keyword = (form.get("OptOutType") || (form.get("Body") ?? "")).replace(/[\s\p{P}]/gu, "").toUpperCase();
  if (!OPT_OUT.includes(keyword) && !OPT_IN.includes(keyword)) return undefined;
  return { id: `twilio ${sid}`, address, optedIn: OPT_IN.includes(keyword), keyword };
}
