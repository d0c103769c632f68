import type { OptOut } from "../../audience/consent/note.js";
import { UNSUBSCRIBED } from "../../audience/consent/opt-outs.js";
import type { Attributes } from "../../core/vocabulary.js";
import { addSuppressions, type NewSuppression } from "../../store/consent/suppressions.js";
import { addUnsubscribes, type Subscriber } from "../../store/consent/unsubscribes.js";
import type { Queryable } from "../../store/database.js";
import { addressOf, addressProblem } from "../people/address.js";

/** One opt-out of a stored person, or of the addresses in a row that became none. */
export interface PersonOptOut extends OptOut {
  personId?: number;
  attributes: Attributes;
  isImported: boolean;
}

/** An unsubscribe remembers the key that caused it, so that only the same key can undo it. */
export function sourceOf(key: string, isImported: boolean): string {
  if (key === UNSUBSCRIBED) return "attribute";
  return `${isImported ? "import" : "attribute"}:${key}`;
}

/** Stores unsubscribes, and suppressions for bounces and complaints. Doing it again changes nothing. */
export async function storeOptOuts(db: Queryable, optOuts: readonly PersonOptOut[]): Promise<void> {
  const unsubscribes = optOuts
    .filter((optOut) => optOut.cause === "unsubscribe" || !suppressionFor(optOut))
    // A bounce with no address to suppress is about none that the person may be given later.
    .filter(({ cause }) => cause !== "hard_bounce")
    .map((optOut) => ({
      who: subscriberOf(optOut),
      channel: optOut.channel,
      source: sourceOf(optOut.key, optOut.isImported),
    }));
  await addUnsubscribes(db, unsubscribes);
  const suppressions = optOuts.flatMap((optOut) => suppressionFor(optOut) ?? []);
  if (suppressions.length > 0) await addSuppressions(db, suppressions);
}

export function suppressionFor({ key, cause, channel, attributes }: PersonOptOut): NewSuppression | undefined {
  if (cause === "unsubscribe" || (channel !== "email" && channel !== "sms")) return undefined;
  const address = validAddress(channel, attributes);
  return address === undefined ? undefined : { address, cause, detail: `From the attribute ${key}` };
}

function subscriberOf({ personId, attributes }: PersonOptOut): Subscriber {
  if (personId !== undefined) return { personId };
  return { addresses: (["email", "sms"] as const).flatMap((channel) => validAddress(channel, attributes) ?? []) };
}

function validAddress(channel: "email" | "sms", attributes: Attributes): string | undefined {
  const address = addressOf(channel, attributes);
  return address === null || addressProblem(channel, address) ? undefined : address;
}
