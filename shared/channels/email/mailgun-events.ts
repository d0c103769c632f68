import { createHmac } from "node:crypto";
import { z } from "zod";
import { HOUR } from "../../core/duration.js";
import { isRecent, isSameSecret, UnverifiedCallback, type CallbackReader } from "../callbacks.js";
import type { Feedback } from "../feedback.js";
import { readJson } from "../http/hand-off.js";
import { DELIVERY_TAG, deliveryInMessageId } from "./delivery-tag.js";
import {
  COMPLAINED,
  DELIVERED,
  detailText,
  hardBounce,
  softBounce,
  TAKEN,
  UNSUBSCRIBED,
  type Report,
} from "./events.js";
import { isDeadAddress } from "./smtp-refusals.js";

/** Mailgun retries for eight hours. */
const MAX_AGE_MS = 12 * HOUR;

const signedSchema = z.object({
  signature: z.object({ timestamp: z.coerce.string(), token: z.string(), signature: z.string() }),
  "event-data": z.unknown(),
});
const eventSchema = z.object({
  event: z.string(),
  recipient: z.string(),
  id: detailText,
  timestamp: detailText,
  severity: detailText,
  reason: detailText,
  "delivery-status": z.object({ code: detailText, message: detailText, description: detailText }).catch({}),
  "user-variables": z.object({ [DELIVERY_TAG]: detailText }).catch({}),
  message: z.object({ headers: z.object({ "message-id": detailText }) }).catch({ headers: {} }),
});
type MailgunEvent = z.output<typeof eventSchema>;

export function mailgunCallbacks(signingKey: string): CallbackReader {
  return ({ body }) => {
    const signed = readJson(body.toString(), signedSchema);
    const { timestamp = "", token = "", signature = "" } = signed?.signature ?? {};
    const nonce = timestamp + token;
    if (!isSameSecret(signature, createHmac("sha256", signingKey).update(nonce).digest("hex"))) {
      throw new UnverifiedCallback("Check that webhook_secret is the HTTP webhook signing key, and not an API key.");
    }
    if (!isRecent(timestamp, MAX_AGE_MS)) throw new UnverifiedCallback("It is too old. Check this machine's clock.");
    const event = eventSchema.safeParse(signed?.["event-data"]).data;
    // The signature does not cover the event, so it must never be accepted with another.
    return { feedback: event ? feedbackOf(event, token) : [], nonce: `mailgun ${nonce}` };
  };
}

function feedbackOf(event: MailgunEvent, token: string): Feedback[] {
  const report = reportOf(event);
  if (!report) return [];
  const messageId = event.message.headers["message-id"]?.replace(/^<|>$/g, "");
  return [
    {
      ...report,
      // An event's id is unique only within a day.
      id: `mailgun ${event.id ?? token} ${event.timestamp}`,
      deliveryId: event["user-variables"][DELIVERY_TAG] ?? deliveryInMessageId(messageId),
      providerMessageId: messageId,
      address: event.recipient,
    },
  ];
}

function reportOf(event: MailgunEvent): Report | undefined {
  switch (event.event) {
    case "accepted":
      return TAKEN;
    case "delivered":
      return DELIVERED;
    case "complained":
      return COMPLAINED;
    case "unsubscribed":
      return UNSUBSCRIBED;
    case "failed":
      return event.severity === "temporary" ? TAKEN : failureOf(event);
    default:
      return undefined;
  }
}

/** "Permanent" means only that Mailgun has given up, which it also does after a block or a full mailbox. */
function failureOf({ reason, "delivery-status": status }: MailgunEvent): Report {
  const detail = status.message ?? status.description ?? reason;
  if (reason === "suppress-complaint") return { ...softBounce(detail), suppress: "complaint" };
  if (reason === "suppress-unsubscribe") return { ...softBounce(detail), unsubscribed: true };
  const answer = { code: Number(status.code ?? 0), text: `${status.code} ${status.message}` };
  const isDead = reason === "bounce" || reason === "suppress-bounce" || isDeadAddress(answer);
  return isDead ? hardBounce(detail) : softBounce(detail);
}
