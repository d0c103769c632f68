import type { Message } from "../../core/messages.js";
import { type Contact, findRefusals } from "../../store/consent/refusals.js";
import type { Queryable } from "../../store/database.js";

/** Leaves out of an email's cc and bcc the addresses that could not be its recipient. The message itself still goes. */
export async function withAllowedCopies(
  db: Queryable,
  plan: Pick<Contact, "channel" | "topic" | "obeysUnsubscribes">,
  message: Message,
): Promise<Message> {
  if (message.channel !== "email" || message.cc.length + message.bcc.length === 0) return message;
  const { channel, topic, obeysUnsubscribes } = plan;
  const { cc, bcc } = message;
  const contact = { channel, topic, obeysUnsubscribes, personId: null, isMarketing: false };
  const refusals = await findRefusals(
    db,
    [...cc, ...bcc].map(({ address }) => ({ ...contact, address })),
    [],
  );
  return {
    ...message,
    cc: cc.filter((_, place) => !refusals.has(place)),
    bcc: bcc.filter((_, place) => !refusals.has(cc.length + place)),
  };
}
