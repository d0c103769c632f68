import { z } from "zod";
import { MINUTE } from "../../core/duration.js";
import { isRecent, isSameSecret, UnverifiedCallback, type CallbackReader } from "../callbacks.js";
import type { Feedback } from "../feedback.js";
import { signatureOf } from "../http/standard-webhooks.js";
import { addressesIn } from "../refusal-words.js";
import { DELIVERY_TAG, deliveryInHeaders, deliveryInMessageId } from "./delivery-tag.js";
import { COMPLAINED, DELIVERED, detailText, eventsIn, hardBounce, softBounce, TAKEN, type Report } from "./events.js";

/** Marks a message that has cc or bcc, since an event may not say which of its recipients it is about. */
export const COPIES_TAG = "dearly_copies";
const MAX_AGE_MS = 5 * MINUTE;

const pairs = z.array(z.object({ name: z.string(), value: z.string() }));
const list = z.union([z.array(z.string()), z.string().transform((one) => [one])]).catch([]);
const eventSchema = z.object({
  type: z.string(),
  data: z.object({
    email_id: detailText,
    message_id: detailText,
    to: list,
    cc: list,
    bcc: list,
    headers: pairs.catch([]),
    tags: z
      .union([
        z.record(z.string(), z.string()),
        pairs.transform((tags) => Object.fromEntries(tags.map(({ name, value }) => [name, value]))),
      ])
      .catch({}),
    bounce: z.object({ type: detailText, message: detailText, diagnosticCode: list }).catch({ diagnosticCode: [] }),
    failed: z.object({ reason: detailText }).catch({}),
    suppressed: z.object({ message: detailText }).catch({}),
  }),
});
type ResendEvent = z.output<typeof eventSchema>;

export function resendCallbacks(secret: string): CallbackReader {
  return (request) => {
    const part = (name: string): string => request.header(`svix-${name}`) || request.header(`webhook-${name}`);
    const expected = signatureOf(secret, part("id"), part("timestamp"), request.body);
    const signatures = part("signature").split(" ");
    if (!signatures.some((signature) => isSameSecret(signature, expected))) {
      throw new UnverifiedCallback("Check that webhook_secret is this webhook's signing secret.");
    }
    if (!isRecent(part("timestamp"), MAX_AGE_MS))
      throw new UnverifiedCallback("It is too old. Check this machine's clock.");
    return { feedback: eventsIn(request.body, eventSchema).flatMap((event) => feedbackOf(event, part("id"))) };
  };
}

function feedbackOf(event: ResendEvent, id: string): Feedback | [] {
  const { to, cc, bcc, tags, headers, bounce, email_id, message_id } = event.data;
  const report = reportOf(event);
  const [address] = to.map((mailbox) => /<([^<>]+)>$/.exec(mailbox)?.[1] ?? mailbox);
  if (!report || !address) return [];

  const hasOthers = COPIES_TAG in tags || to.length + cc.length + bcc.length > 1;
  const isNamed = addressesIn([bounce.message, ...bounce.diagnosticCode].join(" ")).includes(address.toLowerCase());
  const unsure = { suppress: undefined, detail: `The recipient, or one of the copies. ${report.detail ?? ""}` };
  return {
    ...report,
    ...(hasOthers && !isNamed && report.suppress && unsure),
    id: `resend ${id}`,
    deliveryId: tags[DELIVERY_TAG] ?? deliveryInHeaders(headers) ?? deliveryInMessageId(message_id),
    providerMessageId: email_id,
    address,
  };
}

function reportOf({ type, data }: ResendEvent): Report | undefined {
  switch (type) {
    case "email.sent":
    case "email.delivery_delayed":
      return TAKEN;
    case "email.delivered":
      return DELIVERED;
    case "email.complained":
      return COMPLAINED;
    case "email.bounced":
      return ((data.bounce.type ?? "Permanent") === "Permanent" ? hardBounce : softBounce)(data.bounce.message);
    case "email.suppressed":
      return hardBounce(data.suppressed.message ?? "The address is on Resend's suppression list");
    case "email.failed":
      return softBounce(data.failed.reason);
    default:
      return undefined;
  }
}
