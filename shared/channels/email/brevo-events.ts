import { z } from "zod";
import { requirePassword, type CallbackReader } from "../callbacks.js";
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

const TAGGED = new RegExp(`${DELIVERY_TAG}:(\\d+)`);

const eventSchema = z.object({
  event: z.string(),
  email: z.string(),
  reason: detailText,
  ts_epoch: detailText,
  "message-id": detailText,
  "X-Mailin-custom": detailText,
});
type BrevoEvent = z.output<typeof eventSchema>;

export function brevoCallbacks(secret: string): CallbackReader {
  return (request) => {
    requirePassword(request, secret);
    return { feedback: eventsIn(request.body, eventSchema).flatMap(feedbackOf) };
  };
}

function feedbackOf(event: BrevoEvent): Feedback | [] {
  const report = reportOf(event);
  if (!report) return [];
  return {
    ...report,
    // Brevo gives an event no id of its own.
    id: ["brevo", event.event, event["message-id"], event.ts_epoch].join(" "),
    deliveryId: TAGGED.exec(event["X-Mailin-custom"] ?? "")?.[1] ?? deliveryInMessageId(event["message-id"]),
    address: event.email,
  };
}

function reportOf({ event, reason }: BrevoEvent): Report | undefined {
  switch (event) {
    case "request":
    case "deferred":
      return TAKEN;
    case "delivered":
      return DELIVERED;
    case "hard_bounce":
    case "invalid_email":
      return hardBounce(reason ?? event);
    case "soft_bounce":
    case "blocked":
    case "error":
      return softBounce(reason ?? event);
    case "spam":
      return COMPLAINED;
    case "unsubscribed":
      return UNSUBSCRIBED;
    default:
      return undefined;
  }
}
