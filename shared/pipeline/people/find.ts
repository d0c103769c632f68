import { DearlyError } from "../../core/errors.js";
import type { Queryable } from "../../store/database.js";
import { findMergedInto } from "../../store/people/merge.js";
import { findPeople, type StoredPerson } from "../../store/people/people.js";
import { holderOf, spellingOf } from "./shared-addresses.js";

/** Names a person. Where both are given and name different people, the id wins. */
export interface Identifiers {
  /** The application's own id. */
  id?: string;
  email?: string;
}

/** Identifiers, or one text that is a Dearly id, an application's id or an email address. */
export type PersonRef = Identifiers | string;

/** Dearly's own id for a person. Unlike their other identifiers, it is never absent and never changes. */
export function dearlyIdOf(personId: number): string {
  return `dearly_${personId}`;
}

export function parseDearlyId(text: string): number | undefined {
  const digits = /^dearly_(\d{1,15})$/.exec(text)?.[1];
  return digits === undefined ? undefined : Number(digits);
}

export async function findPerson(db: Queryable, ref: PersonRef): Promise<StoredPerson | undefined> {
  const personId = typeof ref === "string" ? parseDearlyId(ref) : undefined;
  if (personId !== undefined) {
    // In this order, a merge between the two queries cannot hide them.
    const [person] = await findPeople(db, { ids: [personId] });
    const became = person ? undefined : (await findMergedInto(db, [personId])).get(personId);
    return became === undefined ? person : findPerson(db, dearlyIdOf(became));
  }

  const { id, email } = typeof ref === "string" ? { id: ref, email: ref } : ref;
  const found = await findPeople(db, {
    externalIds: id ? [id] : [],
    emails: email ? [email] : [],
  });
  // Someone with the same address and another id is another person.
  const mayBeMeant = (person: StoredPerson): boolean => typeof ref === "string" || !id || person.externalId === null;
  return found.find((person) => person.externalId === id) ?? holderOf(email ?? "", found.filter(mayBeMeant));
}

export async function requirePerson(db: Queryable, ref: PersonRef): Promise<StoredPerson> {
  const person = await findPerson(db, ref);
  if (person) return person;
  throw noSuchPerson(ref);
}

export function noSuchPerson(ref: PersonRef): DearlyError {
  return new DearlyError("not_found", `There is no person "${nameOf(ref)}". Identify or import them first.`);
}

export function nameOf(ref: PersonRef): string {
  return typeof ref === "string" ? ref : (ref.id ?? ref.email ?? "");
}

/** What a reference would mean if no one has it yet: text with an `@` is an address. */
export function identifiersIn(ref: PersonRef): Identifiers {
  if (typeof ref !== "string") return ref;
  return ref.includes("@") ? { email: ref } : { id: ref };
}

/** Identifiers for the person that a text names, or for a new one. A dearly_id cannot name a new one. */
export async function identifiersFor(db: Queryable, name: string): Promise<Identifiers> {
  const person = await (parseDearlyId(name) === undefined ? findPerson(db, name) : requirePerson(db, name));
  return person ? identifiersOf(person) : identifiersIn(name);
}

export function identifiersOf(person: StoredPerson): Identifiers {
  return person.externalId === null ? { email: spellingOf(person) } : { id: person.externalId };
}

/** The addresses by which consent and the ledger know a person. */
export function addressesOf({ email, attributes }: Pick<StoredPerson, "email" | "attributes">): string[] {
  return [email, attributes.phone].filter((address) => typeof address === "string");
}
