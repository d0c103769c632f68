import { createPublicKey, verify, type KeyObject } from "node:crypto";
import { z } from "zod";
import { DearlyError } from "../../core/errors.js";
import { UnverifiedCallback, type CallbackReader } from "../callbacks.js";
import type { Feedback } from "../feedback.js";
import { DELIVERY_TAG, deliveryInMessageId } from "./delivery-tag.js";
import {
  COMPLAINED,
  DELIVERED,
  detailText,
  eventsIn,
  hardBounce,
  softBounce,
  TAKEN,
  UNSUBSCRIBED,
  type Report,
} from "./events.js";

const eventSchema = z.object({
  event: z.string(),
  email: z.string(),
  sg_event_id: detailText,
  sg_message_id: detailText,
  "smtp-id": detailText,
  type: detailText,
  reason: detailText,
  timestamp: detailText,
  [DELIVERY_TAG]: detailText,
});
type SendGridEvent = z.output<typeof eventSchema>;

/** SendGrid retries for a day and sets no limit on a signature's age. Its events' ids make a replay harmless. */
export function sendgridCallbacks(verificationKey: string): CallbackReader {
  const key = sendgridKey(verificationKey);
  return (request) => {
    const signed = Buffer.concat([Buffer.from(request.header("x-twilio-email-event-webhook-timestamp")), request.body]);
    const signature = Buffer.from(request.header("x-twilio-email-event-webhook-signature"), "base64");
    if (!verify("sha256", signed, key, signature)) {
      throw new UnverifiedCallback("Check that the webhook is signed, and that webhook_key is its verification key.");
    }
    return { feedback: eventsIn(request.body, eventSchema).flatMap(feedbackOf) };
  };
}

/** Reads the key as SendGrid shows it, or in PEM form. */
export function sendgridKey(written: string): KeyObject {
  const der = Buffer.from(written.replace(/-----[A-Z ]+-----|\\n/g, ""), "base64");
  try {
    return createPublicKey({ key: der, format: "der", type: "spki" });
  } catch (cause) {
    const message = "webhook_key is not a public key. Copy the verification key from SendGrid's event webhook.";
    throw new DearlyError("invalid_config", message, { cause });
  }
}

function feedbackOf(event: SendGridEvent): Feedback | [] {
  const report = reportOf(event);
  if (!report) return [];
  return {
    ...report,
    id: `sendgrid ${event.sg_event_id ?? [event.event, event.timestamp].join(" ")}`,
    deliveryId: event[DELIVERY_TAG] ?? deliveryInMessageId(event["smtp-id"]),
    // It starts with the id that the send was answered with.
    providerMessageId: event.sg_message_id?.split(".")[0],
    address: event.email,
  };
}

function reportOf({ event, type, reason }: SendGridEvent): Report | undefined {
  switch (event) {
    case "processed":
    case "deferred":
      return TAKEN;
    case "delivered":
      return DELIVERED;
    case "bounce":
      return (type ?? "bounce") === "bounce" ? hardBounce(reason) : softBounce(reason);
    case "dropped":
      // SendGrid's own lists held it back, and the reason names the list.
      if (/^(Bounced Address|Invalid)$/i.test(reason ?? "")) return hardBounce(reason);
      if (/^Spam Reporting Address$/i.test(reason ?? "")) return { ...softBounce(reason), suppress: "complaint" };
      return { ...softBounce(reason), unsubscribed: /^Unsubscribed Address$/i.test(reason ?? "") };
    case "spamreport":
      return COMPLAINED;
    case "unsubscribe":
      return UNSUBSCRIBED;
    default:
      return undefined;
  }
}
