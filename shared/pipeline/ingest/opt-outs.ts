import { namedColumn, optInsOf, optOutsOf } from "../../audience/consent/opt-outs.js";
import type { Attributes } from "../../core/vocabulary.js";
import { removeUnsubscribesFromEach } from "../../store/consent/unsubscribes.js";
import type { Queryable } from "../../store/database.js";
import { type PersonOptOut, sourceOf, storeOptOuts } from "../consent/stored-opt-outs.js";
import type { Claim } from "../people/signals.js";

export interface PlacedClaim {
  claim: Claim;
  personId: number;
  /** The profile, with the claim's changes. */
  attributes: Attributes;
}

/** Stores what claims say of consent, as if one after another. */
export async function saveConsent(transaction: Queryable, placed: readonly PlacedClaim[]): Promise<void> {
  const lifted: { personId: number; source: string }[] = [];
  let optOuts: PersonOptOut[] = [];
  for (const { claim, personId, attributes } of placed) {
    const isImported = claim.signal.isImported ?? false;
    // An earlier yes may have had to wait for this one.
    const lifts =
      isImported || claim.lifts.length === 0 ? claim.lifts : [...new Set([...claim.lifts, ...optInsOf(attributes)])];
    for (const key of lifts.filter((one) => !isHeldByAnother(one, lifts, attributes))) {
      lifted.push({ personId, source: sourceOf(key, isImported) });
      optOuts = optOuts.filter((one) => one.personId !== personId || one.key !== key || one.cause !== "unsubscribe");
    }
    optOuts.push(...claim.optOuts.map((optOut) => ({ ...optOut, personId, attributes, isImported })));
  }
  await removeUnsubscribesFromEach(transaction, lifted);
  await storeOptOuts(transaction, optOuts);
}

/** Two keys that opt out of the same channels share one unsubscribe. */
function isHeldByAnother(key: string, lifts: readonly string[], profile: Attributes): boolean {
  const channels = namedColumn(key)?.channels ?? [];
  return optOutsOf(profile).some(
    ({ key: other, cause, channel }) =>
      cause === "unsubscribe" &&
      !lifts.includes(other) &&
      (channel ? channels.includes(channel) : channels.length === 0),
  );
}
