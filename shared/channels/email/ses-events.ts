import { z } from "zod";
import { UnverifiedCallback, type CallbackReader } from "../callbacks.js";
import type { Feedback } from "../feedback.js";
import { readJson } from "../http/hand-off.js";
import { DELIVERY_TAG, deliveryInHeaders } from "./delivery-tag.js";
import { SnsTopics, type SesSettings, type SnsMessage } from "./sns.js";

const optionalText = z.string().nullish();
const recipients = z.array(z.object({ emailAddress: z.string(), status: optionalText, diagnosticCode: optionalText }));

// Notifications and published events name their type differently, but have the same parts.
const eventSchema = z.object({
  mail: z.object({
    messageId: z.string(),
    headers: z.array(z.object({ name: z.string(), value: z.string() })).nullish(),
    tags: z
      .object({ [DELIVERY_TAG]: z.array(z.string()) })
      .optional()
      .catch(undefined),
  }),
  bounce: z.object({ bounceType: z.string(), bounceSubType: optionalText, bouncedRecipients: recipients }).nullish(),
  complaint: z.object({ complainedRecipients: recipients, complaintFeedbackType: optionalText }).nullish(),
  delivery: z.object({ recipients: z.array(z.string()) }).nullish(),
});
type SesEvent = z.output<typeof eventSchema>;
type Report = Pick<Feedback, "news" | "suppress" | "detail"> & { address: string };

export function sesCallbacks(settings: SesSettings): CallbackReader {
  const topics = new SnsTopics(settings);
  return async ({ body }) => {
    const message = await topics.open(body.toString());
    if (!message)
      throw new UnverifiedCallback("Check that topic_arns has the topic, and that raw message delivery is off.");
    if (message.Type === "SubscriptionConfirmation") await topics.subscribe(message);
    return { feedback: message.Type === "Notification" ? readSesEvent(message) : [], reply: { status: 204 } };
  };
}

/** One report for each recipient that an event names. Events of other kinds give none. */
function readSesEvent({ Message, MessageId }: SnsMessage): Feedback[] {
  const event = readJson(Message, eventSchema);
  if (!event) return [];
  // The header is there only when the topic includes the original ones. It also finds a delivery that is uncertain.
  const deliveryId = deliveryInHeaders(event.mail.headers) ?? event.mail.tags?.[DELIVERY_TAG][0];
  return reportsIn(event).map((report) => ({
    ...report,
    id: `sns ${MessageId}`,
    deliveryId,
    providerMessageId: event.mail.messageId,
    address: /<([^<>]+)>$/.exec(report.address)?.[1] ?? report.address,
  }));
}

function reportsIn({ bounce, complaint, delivery }: SesEvent): Report[] {
  if (bounce) {
    const isPermanent = bounce.bounceType === "Permanent";
    return (
      bounce.bouncedRecipients
        // An out-of-office reply comes as a transient bounce with no word from a server.
        .filter(({ status, diagnosticCode }) => isPermanent || status || diagnosticCode)
        .map(({ emailAddress, diagnosticCode }) => ({
          address: emailAddress,
          news: "bounced",
          suppress: isPermanent ? "hard_bounce" : undefined,
          detail: `${bounce.bounceType}: ${diagnosticCode ?? bounce.bounceSubType ?? "no reason given"}`,
        }))
    );
  }
  if (complaint && complaint.complaintFeedbackType !== "not-spam") {
    return complaint.complainedRecipients.map(({ emailAddress }) => ({
      address: emailAddress,
      news: "complained",
      suppress: "complaint",
      detail: complaint.complaintFeedbackType ?? undefined,
    }));
  }
  return delivery?.recipients.map((address) => ({ address, news: "delivered" })) ?? [];
}
