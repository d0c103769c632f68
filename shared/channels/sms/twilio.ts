import { z } from "zod";
import { DearlyError } from "../../core/errors.js";
import type { SmsMessage } from "../../core/messages.js";
import { basicAuthorization, type FetchAnswer } from "../http/guarded-fetch.js";
import {
  askService,
  DEFAULT_CONCURRENCY,
  describeAnswer,
  joinUrl,
  postMessage,
  readJson,
  retryAfterMs,
  secondsToLive,
} from "../http/hand-off.js";
import type { Envelope, HandOffResult, Provider, ProviderDeps } from "../provider.js";
import { oneLine, RefusalStreak, WITHDRAWN } from "../results.js";
import type { SettingsOf } from "../settings.js";
import { callbackUrlFor } from "./callback-url.js";
import { judgeTwilioError } from "./twilio-errors.js";

const API = "https://api.twilio.com";
const MAX_VALIDITY_SECONDS = 36_000;

const acceptedSchema = z.object({ sid: z.string(), status: z.string() });
const errorSchema = z.object({ code: z.number(), message: z.string() });

export function twilioProvider(name: string, settings: SettingsOf<"twilio">, deps: ProviderDeps): Provider<SmsMessage> {
  const { account_sid: account, api_key: key, timeout: timeoutMs } = settings;
  const messagesUrl = joinUrl(settings.base_url ?? API, `/2010-04-01/Accounts/${account}/Messages.json`);
  const authorization = basicAuthorization(key?.sid ?? account, key?.secret ?? settings.auth_token);
  const callbackUrl = callbackUrlFor("twilio", name, messagesUrl, deps.publicUrl);
  const streak = new RefusalStreak();

  return {
    channels: ["sms"],
    concurrency: settings.concurrency ?? DEFAULT_CONCURRENCY,

    async send(envelope, begin) {
      const body = messageForm(envelope, settings, callbackUrl).toString();
      if (!(await begin())) return WITHDRAWN;
      const answer = await postMessage(messagesUrl, {
        headers: { authorization, "content-type": "application/x-www-form-urlencoded" },
        body,
        allowPrivate: true,
        timeoutMs,
        whenUnreachable: "stop",
      });
      return "outcome" in answer ? answer : judge(answer, streak, envelope.message.sender ?? settings.from);
    },

    async verify() {
      // Unlike the account itself, its list of messages can be read with an ordinary API key.
      const answer = await askService(`${messagesUrl}?PageSize=1`, { headers: { authorization }, timeoutMs });
      if (answer.ok) return;
      const advice = `Check account_sid and ${key ? "api_key" : "auth_token"}.`;
      throw new DearlyError("invalid_config", `Twilio answered ${describeError(answer).reply}. ${advice}`);
    },

    async close() {},
  };
}

function messageForm(
  envelope: Envelope<SmsMessage>,
  settings: SettingsOf<"twilio">,
  callbackUrl?: string,
): URLSearchParams {
  const { message, expiresAt } = envelope;
  const form = new URLSearchParams({ To: envelope.to, Body: message.body });
  const from = message.sender ?? settings.from;
  if (from) form.set("From", from);
  if (settings.messaging_service_sid) form.set("MessagingServiceSid", settings.messaging_service_sid);
  if (message.mediaUrl) form.set("MediaUrl", message.mediaUrl);
  if (expiresAt) form.set("ValidityPeriod", String(secondsToLive(expiresAt, MAX_VALIDITY_SECONDS)));
  if (callbackUrl) {
    // The signed URL names the delivery, since a callback can arrive before the ledger has the message's SID.
    const query = new URLSearchParams({ delivery: envelope.deliveryId });
    // A callback's From does not show whether the message named it or the messaging service chose it.
    if (message.sender && settings.messaging_service_sid) query.set("named", "1");
    form.set("StatusCallback", `${callbackUrl}?${query.toString()}`);
  }
  return form;
}

function judge(answer: FetchAnswer, streak: RefusalStreak, from: string | undefined): HandOffResult {
  if (answer.ok) {
    streak.end();
    const accepted = readJson(answer.text, acceptedSchema);
    const reply = accepted && oneLine(`${answer.status} ${accepted.status} ${accepted.sid}`);
    return { outcome: "sent", reply, providerMessageId: accepted?.sid };
  }
  return judgeTwilioError(
    { status: answer.status, ...describeError(answer), retryAfterMs: retryAfterMs(answer), from },
    streak,
  );
}

function describeError(answer: FetchAnswer): { code: number; reply: string } {
  const error = readJson(answer.text, errorSchema);
  if (!error) return { code: 0, reply: describeAnswer(answer) };
  return { code: error.code, reply: oneLine(`${answer.status} ${error.code} ${error.message}`) };
}
