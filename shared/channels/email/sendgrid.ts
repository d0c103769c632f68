import { z } from "zod";
import { DearlyError } from "../../core/errors.js";
import type { EmailMessage, Mailbox } from "../../core/messages.js";
import { accepted, apiProvider, jsonRequest, judgeStatus, refusedCheck } from "../http/api-provider.js";
import type { FetchAnswer } from "../http/guarded-fetch.js";
import { askService, describeAnswer, joinUrl, readJson } from "../http/hand-off.js";
import type { Envelope, HandOffResult, Provider } from "../provider.js";
import { oneLine, senderRefused } from "../results.js";
import type { SettingsOf } from "../settings.js";
import { DELIVERY_TAG } from "./delivery-tag.js";
import { extraHeaders, messageIdOf } from "./headers.js";
import { attachmentsOf, forWire, recipientsOf, unlessEmpty } from "./parts.js";
import { sendgridKey } from "./sendgrid-events.js";

const API = "https://api.sendgrid.com";

const NO_TRACKING = {
  click_tracking: { enable: false, enable_text: false },
  open_tracking: { enable: false },
  subscription_tracking: { enable: false },
  ganalytics: { enable: false },
};

const errorsSchema = z.object({ errors: z.array(z.object({ message: z.string(), field: z.string().nullish() })) });
const scopesSchema = z.object({ scopes: z.array(z.string()) });

export function sendgridProvider(settings: SettingsOf<"sendgrid">): Provider<EmailMessage> {
  const base = settings.base_url ?? API;
  const headers = { authorization: `Bearer ${settings.api_key}` };
  return apiProvider<EmailMessage>(settings, {
    channel: "email",
    request: (envelope) => jsonRequest(joinUrl(base, "/v3/mail/send"), headers, mailOf(envelope)),
    judge,
    async verify() {
      if (settings.webhook_key) sendgridKey(settings.webhook_key);
      const answer = await askService(joinUrl(base, "/v3/scopes"), { headers, timeoutMs: settings.timeout });
      if (!answer.ok) throw refusedCheck("SendGrid", readError(answer).reply, "api_key");
      if (readJson(answer.text, scopesSchema)?.scopes.includes("mail.send") === false) {
        throw new DearlyError("invalid_config", "The API key may not send. Give it the Mail Send permission.");
      }
    },
  });
}

function mailOf(envelope: Envelope<EmailMessage>): object {
  const { from, replyTo, subject, text, html } = envelope.message;
  const { to, cc, bcc } = recipientsOf(envelope);
  const attachments = attachmentsOf(envelope).map(({ filename, type, base64 }) => ({
    content: base64,
    // SendGrid refuses a semicolon in either, and so a type's parameters.
    filename: filename.replaceAll(";", ","),
    type: type.split(";")[0],
    disposition: "attachment",
  }));
  return {
    personalizations: [{ to: [{ email: to }], cc: unlessEmpty(cc.map(named)), bcc: unlessEmpty(bcc.map(named)) }],
    from: named(from),
    reply_to_list: unlessEmpty(replyTo.map(named)),
    subject,
    // It refuses an empty part too.
    content: [{ type: "text/plain", value: text || " " }, ...(html ? [{ type: "text/html", value: html }] : [])],
    attachments: unlessEmpty(attachments),
    headers: { "Message-ID": messageIdOf(envelope), ...extraHeaders(envelope) },
    custom_args: { [DELIVERY_TAG]: envelope.deliveryId },
    tracking_settings: NO_TRACKING,
  };
}

function named(mailbox: Mailbox): object {
  const { name, address } = forWire(mailbox);
  return { email: address, name };
}

function judge(answer: FetchAnswer): HandOffResult {
  if (answer.ok) return accepted(answer, answer.headers["x-message-id"]?.toString());
  const { reply, field } = readError(answer);
  if (/^personalizations\.0\.to\b/.test(field)) return { outcome: "fail", reason: "invalid_address", reply };
  return /^from\b/.test(field) ? senderRefused(reply) : judgeStatus(answer, reply);
}

function readError(answer: FetchAnswer): { reply: string; field: string } {
  const [error] = readJson(answer.text, errorsSchema)?.errors ?? [];
  return {
    reply: error ? oneLine(`${answer.status} ${error.message}`) : describeAnswer(answer),
    field: error?.field ?? "",
  };
}
