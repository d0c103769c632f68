import { z } from "zod";
import { requirePassword, type CallbackReader } from "../callbacks.js";
import type { Feedback } from "../feedback.js";
import { DELIVERY_TAG } from "./delivery-tag.js";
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

const DEAD = ["HardBounce", "BadEmailAddress"];
/** Postmark files these under bounces, though the message arrived or still may. */
const NO_FAILURE = [
  "Transient",
  "AutoResponder",
  "AddressChange",
  "ChallengeVerification",
  "OpenRelayTest",
  "Subscribe",
];

const eventSchema = z.object({
  RecordType: z.string(),
  Type: detailText,
  MessageID: detailText,
  Email: detailText,
  Recipient: detailText,
  Details: detailText,
  BouncedAt: detailText,
  ChangedAt: detailText,
  Origin: detailText,
  SuppressionReason: detailText,
  SuppressSending: z.boolean().catch(false),
  Metadata: z.object({ [DELIVERY_TAG]: detailText }).catch({}),
});
type PostmarkEvent = z.output<typeof eventSchema>;

export function postmarkCallbacks(secret: string): CallbackReader {
  return (request) => {
    requirePassword(request, secret);
    return { feedback: eventsIn(request.body, eventSchema).flatMap(feedbackOf) };
  };
}

function feedbackOf(event: PostmarkEvent): Feedback | [] {
  const report = reportOf(event);
  const address = event.Email ?? event.Recipient;
  if (!report || !address) return [];
  // Only bounces have an ID, and it is too large for a JavaScript number.
  const id = ["postmark", event.RecordType, event.Type, event.MessageID, event.BouncedAt ?? event.ChangedAt].join(" ");
  return { ...report, id, deliveryId: event.Metadata[DELIVERY_TAG], providerMessageId: event.MessageID, address };
}

function reportOf(event: PostmarkEvent): Report | undefined {
  const { RecordType: record, Type: type = "", Details: details } = event;
  if (record === "Delivery") return DELIVERED;
  if (record === "SpamComplaint" || type === "SpamComplaint") return COMPLAINED;
  if (record === "SubscriptionChange") {
    const hasLeft = event.SuppressSending && event.SuppressionReason === "ManualSuppression";
    return hasLeft && event.Origin === "Recipient" ? UNSUBSCRIBED : undefined;
  }
  if (record !== "Bounce") return undefined;
  if (type === "Unsubscribe") return UNSUBSCRIBED;
  const detail = details ? `${type}: ${details}` : type;
  if (DEAD.includes(type)) return hardBounce(detail);
  return NO_FAILURE.includes(type) ? TAKEN : softBounce(detail);
}
