import { z } from "zod";
import type { EmailMessage, Mailbox } from "../../core/messages.js";
import { accepted, apiProvider, jsonRequest, judgeStatus, refusedCheck } from "../http/api-provider.js";
import type { FetchAnswer } from "../http/guarded-fetch.js";
import { askService, describeAnswer, joinUrl, readJson } from "../http/hand-off.js";
import type { Envelope, HandOffResult, Provider } from "../provider.js";
import { addressesIn } from "../refusal-words.js";
import { oneLine, senderRefused, undeliverable } from "../results.js";
import type { SettingsOf } from "../settings.js";
import { wireAddress } from "./address.js";
import { DELIVERY_TAG } from "./delivery-tag.js";
import { extraHeaders } from "./headers.js";
import { attachmentsOf, recipientsOf, unlessEmpty, writtenMailbox } from "./parts.js";

const API = "https://api.postmarkapp.com";

/** A bad token, maintenance, no credit, and an account that is not approved to send. */
const ACCOUNT_FAULTS = [10, 100, 405, 413];
/** The sender's signature is not there, or not confirmed. */
const SENDER_FAULTS = [400, 401];
/** Postmark does not say why, and it may be for one stream only, so the address is not suppressed. */
const INACTIVE_RECIPIENT = 406;

const answerSchema = z.object({ ErrorCode: z.number(), Message: z.string(), MessageID: z.string().optional() });
const serverSchema = z.object({ DeliveryType: z.string().optional(), TrackOpens: z.boolean().optional() });

export function postmarkProvider(settings: SettingsOf<"postmark">): Provider<EmailMessage> {
  const base = settings.base_url ?? API;
  const headers = { "x-postmark-server-token": settings.api_key, accept: "application/json" };
  return apiProvider<EmailMessage>(settings, {
    channel: "email",
    request: (envelope) => jsonRequest(joinUrl(base, "/email"), headers, mailOf(envelope, settings)),
    judge,
    async verify() {
      const answer = await askService(joinUrl(base, "/server"), { headers, timeoutMs: settings.timeout });
      if (!answer.ok) throw refusedCheck("Postmark", describe(answer), "that api_key is a server's API token");
      const server = readJson(answer.text, serverSchema);
      if (server?.DeliveryType === "Sandbox") return "This is a sandbox server, which delivers nothing.";
      return server?.TrackOpens ? "The server tracks opens, which a message cannot turn off." : undefined;
    },
  });
}

function mailOf(envelope: Envelope<EmailMessage>, settings: SettingsOf<"postmark">): object {
  const { from, replyTo, subject, text, html } = envelope.message;
  const { to, cc, bcc } = recipientsOf(envelope);
  const { transactional_stream = "outbound", marketing_stream = "broadcast" } = settings;
  const list = (mailboxes: Mailbox[]): string | undefined => mailboxes.map(writtenMailbox).join(", ") || undefined;
  return {
    From: writtenMailbox(from),
    To: to,
    Cc: list(cc),
    Bcc: list(bcc),
    ReplyTo: list(replyTo),
    Subject: subject,
    TextBody: text,
    HtmlBody: html,
    Headers: Object.entries(extraHeaders(envelope)).map(([Name, Value]) => ({ Name, Value })),
    Attachments: unlessEmpty(
      attachmentsOf(envelope).map(({ filename, type, base64 }) => ({
        Name: filename,
        Content: base64,
        ContentType: type,
      })),
    ),
    Metadata: { [DELIVERY_TAG]: envelope.deliveryId },
    MessageStream: envelope.unsubscribeUrl ? marketing_stream : transactional_stream,
    TrackOpens: false,
    TrackLinks: "None",
  };
}

function judge(answer: FetchAnswer, { to }: Envelope): HandOffResult {
  const { ErrorCode: code = 0, Message: message = "", MessageID: id } = readJson(answer.text, answerSchema) ?? {};
  const reply = describe(answer);
  if (answer.ok && code === 0) {
    // With a copy that can be delivered, the message is accepted and the inactive addresses are listed.
    const isLeftOut = /inactive/i.test(message) && addressesIn(message).includes(wireAddress(to).toLowerCase());
    return isLeftOut ? undeliverable(reply) : accepted(answer, id);
  }
  if (code === INACTIVE_RECIPIENT) return undeliverable(reply);
  if (SENDER_FAULTS.includes(code)) return senderRefused(reply);
  if (ACCOUNT_FAULTS.includes(code)) return { outcome: "stop", reply };
  if (/^(Invalid|Error parsing) 'To'/.test(message)) return { outcome: "fail", reason: "invalid_address", reply };
  return judgeStatus(answer.ok ? { ...answer, status: 422 } : answer, reply);
}

function describe(answer: FetchAnswer): string {
  const read = readJson(answer.text, answerSchema);
  return read ? oneLine(`${answer.status} ${read.ErrorCode} ${read.Message}`) : describeAnswer(answer);
}
