import { groupBy } from "../../core/lists.js";
import { findReached } from "../../store/sends/repeats.js";
import { addressOf } from "../people/address.js";
import { noRejectedRows, readPeople } from "../people/audience.js";
import { type Person, PROFILE_ONLY } from "../people/profiles.js";
import type { Dearly } from "../runtime/open.js";
import { draftSend } from "./draft.js";
import { getSend } from "./sends.js";
import type { Send, SendRequest } from "./types.js";

export interface Repeats {
  /** How many recipients were looked up, from the start of the audience. */
  sampled: number;
  isWholeAudience: boolean;
  /** How many of those have had the template, or wait for it. */
  reached: number;
  /** The send that reached most of them. */
  earlier: Send;
}

/** Enough to know an audience by, and the same small cost however large it is. */
const SAMPLE_SIZE = 1000;

/** Whether a new send would give people a template that they have lately had on the same channel. */
export async function findRepeats(
  dearly: Dearly,
  request: SendRequest,
  withinMs: number,
): Promise<Repeats | undefined> {
  const { template, channels } = await draftSend(dearly, request);
  const people: Person[] = [];
  for await (const page of readPeople(dearly, request.audience, PROFILE_ONLY, noRejectedRows())) {
    if (people.push(...page) > SAMPLE_SIZE) break;
  }
  const sample = people.slice(0, SAMPLE_SIZE);
  const contacts = sample.flatMap(({ customer }, recipient) =>
    channels.flatMap((channel) => {
      const address = addressOf(channel, customer);
      return address === null ? [] : [{ recipient, channel, address }];
    }),
  );

  const reached = await findReached(dearly.db, template.source.name, contacts, withinMs);
  const [most] = [...groupBy(reached, ({ sendId }) => sendId)].sort(([, a], [, b]) => b.length - a.length);
  if (!most) return undefined;
  return {
    sampled: sample.length,
    isWholeAudience: people.length === sample.length,
    reached: reached.length,
    earlier: await getSend(dearly, most[0]),
  };
}
