import type { Queryable } from "../../store/database.js";
import { findFormerNames, findPersonOnceNamed } from "../../store/people/merge.js";
import { findPeople, type PersonFields, type StoredPerson } from "../../store/people/people.js";
import type { Traces } from "../../store/people/traces.js";
import { addressesOf, findPerson, type PersonRef } from "../people/find.js";

export type Names = Pick<PersonFields, "externalId" | "email">;

/** The person whom a reference names, or whom it named before they were merged into another. */
export async function findPersonEverNamed(db: Queryable, ref: PersonRef): Promise<StoredPerson | undefined> {
  const person = await findPerson(db, ref);
  if (person) return person;
  const { id, email } = typeof ref === "string" ? { id: ref, email: ref } : ref;
  // An address that comes with an unknown id may be someone else's.
  const personId = await findPersonOnceNamed(db, { id, email: typeof ref === "string" || !id ? email : undefined });
  return personId === undefined ? undefined : (await findPeople(db, { ids: [personId] }))[0];
}

/** The ids and emails of some profiles, and those of everyone who was merged into them. */
export async function namesOf(
  db: Queryable,
  people: readonly (Names & { id: number })[],
): Promise<(Names & { id: number })[]> {
  const ids = people.map(({ id }) => id);
  return [...people, ...(await findFormerNames(db, ids))];
}

/** `people` are the profiles that `ref` led to. Without one, only rows can know them, by what `ref` says. */
export async function tracesOf(
  db: Queryable,
  ref: PersonRef,
  people: readonly (PersonFields & { id: number })[],
): Promise<Traces> {
  if (people.length === 0) {
    const { id, email } = typeof ref === "string" ? { id: ref, email: ref } : ref;
    return { personIds: [], externalIds: id ? [id] : [], addresses: email ? [email] : [] };
  }
  const names = await namesOf(db, people);
  return {
    personIds: names.map(({ id }) => id),
    externalIds: names.flatMap(({ externalId }) => externalId ?? []),
    addresses: [...new Set([...people.flatMap(addressesOf), ...names.flatMap(({ email }) => email ?? [])])],
  };
}
