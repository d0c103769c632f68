import { DearlyError } from "../../core/errors.js";
import { adoptUnsubscribes } from "../../store/consent/unsubscribes.js";
import type { Queryable } from "../../store/database.js";
import { findBlocked } from "../../store/people/blocks.js";
import { insertPeople, lockPeople, type PersonFields, updatePeople } from "../../store/people/people.js";
import { mergeAttributes } from "../people/attributes.js";
import type { Claim } from "../people/signals.js";

const UNSAVED = 0;

/** A person being changed in memory. A new one gets an id when the roster is saved. */
export interface Draft extends PersonFields {
  id: number;
}

export type Placement =
  | { kind: "placed"; person: Draft; created: boolean }
  | { kind: "ignored" }
  | { kind: "refused"; error: DearlyError }
  /** One has only the id and the other only the email, and the claim shows that they are the same person. */
  | { kind: "same_person"; primary: Draft; secondary: Draft };

/** The people that some claims are about, locked, so that many claims cost one read and one write. */
export class Roster {
  readonly #byId = new Map<string | null, Draft>();
  readonly #byEmail = new Map<string | null, Draft>();
  readonly #changed = new Set<Draft>();
  readonly #readdressed = new Set<Draft>();
  #blocked = new Set<Claim>();

  static async lock(transaction: Queryable, claims: readonly Claim[]): Promise<Roster> {
    const roster = new Roster();
    const externalIds = claims.flatMap((claim) => claim.externalId ?? []);
    const emails = new Set(claims.flatMap((claim) => [claim.email ?? [], claim.address?.toLowerCase() ?? []].flat()));
    for (const person of await lockPeople(transaction, { externalIds, emails: [...emails] })) roster.#index(person);
    const strangers = claims.filter((claim) => !roster.#find(claim));
    roster.#blocked = await findBlocked(transaction, strangers);
    return roster;
  }

  /** Applies a claim to the person that it names. */
  place(claim: Claim): Placement {
    const known = this.#find(claim);
    if (!known && (claim.signal.onlyIfKnown || this.#blocked.has(claim))) return { kind: "ignored" };
    const person = known ?? { id: UNSAVED, externalId: null, email: null, attributes: {} };

    const externalId = claim.externalId ?? person.externalId;
    if (person.externalId !== null && person.externalId !== externalId && !claim.signal.replacesId) {
      return emailTaken(person);
    }
    const setsAddress = claim.address !== undefined && (claim.signal.attributes !== undefined || person.email === null);
    const email = setsAddress ? (claim.address?.toLowerCase() ?? null) : person.email;
    if (externalId === null && email === null) {
      return { kind: "refused", error: new DearlyError("invalid_input", "A person with no id must keep their email.") };
    }
    const holder = this.#byEmail.get(email);
    if (holder && holder !== person) {
      const complement = holder.externalId === null && person.email === null;
      return complement ? { kind: "same_person", primary: person, secondary: holder } : emailTaken(holder);
    }

    const changes = { ...claim.changes, id: externalId, ...(setsAddress && { email: claim.address }) };
    const attributes = mergeAttributes(person.attributes, changes);
    if (attributes !== person.attributes) this.#change(person, { externalId, email, attributes });
    return { kind: "placed", person, created: !known };
  }

  async save(transaction: Queryable): Promise<void> {
    const changed = [...this.#changed];
    const stored = changed.filter((person) => person.id !== UNSAVED);
    const created = changed.filter((person) => person.id === UNSAVED);
    // Updates come first, since one may free an address that a new person takes.
    await updatePeople(transaction, stored);
    const ids = await insertPeople(transaction, created);
    created.forEach((person, index) => (person.id = ids[index] ?? UNSAVED));
    await adoptUnsubscribes(
      transaction,
      [...this.#readdressed].map((person) => person.id),
    );
  }

  #find({ externalId, email, address }: Claim): Draft | undefined {
    return this.#byId.get(externalId) ?? this.#byEmail.get(email) ?? this.#byEmail.get(address?.toLowerCase() ?? null);
  }

  #change(person: Draft, fields: PersonFields): void {
    if (fields.email !== person.email || fields.attributes.phone !== person.attributes.phone)
      this.#readdressed.add(person);
    this.#byId.delete(person.externalId);
    this.#byEmail.delete(person.email);
    this.#index(Object.assign(person, fields));
    this.#changed.add(person);
  }

  #index(person: Draft): void {
    if (person.externalId !== null) this.#byId.set(person.externalId, person);
    if (person.email !== null) this.#byEmail.set(person.email, person);
  }
}

function emailTaken({ email, externalId }: Draft): Placement {
  const holder = externalId === null ? "another person" : `the person with id "${externalId}"`;
  const message = `${email} belongs to ${holder}. Merge the two people, or change one's address.`;
  return { kind: "refused", error: new DearlyError("conflict", message) };
}
