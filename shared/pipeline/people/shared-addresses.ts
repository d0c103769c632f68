import { findSharedAddresses, type PersonFields, type StoredPerson } from "../../store/people/people.js";
import type { Dearly } from "../runtime/open.js";

// Profiles that were stored under two spellings of one address stay two until someone merges them.

/** Of the people who have an address, the one who spells it this way, or else the one who had it first. */
export function holderOf<Holder extends Pick<PersonFields, "attributes"> & { id: number }>(
  written: string,
  holders: readonly Holder[] = [],
): Holder | undefined {
  if (holders.length < 2) return holders[0];
  const oldestFirst = holders.toSorted((a, b) => a.id - b.id);
  return oldestFirst.find((holder) => spellingOf(holder) === written.trim().toLowerCase()) ?? oldestFirst[0];
}

/** A person's email as they spell it, in lower case. */
export function spellingOf({ attributes: { email } }: Pick<PersonFields, "attributes">): string | undefined {
  return typeof email === "string" ? email.toLowerCase() : undefined;
}

export function sharedAddresses({ db }: Dearly): Promise<StoredPerson[][]> {
  return findSharedAddresses(db);
}
