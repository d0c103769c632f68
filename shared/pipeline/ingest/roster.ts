import { addressKey } from "../../core/addresses.js";
import { DearlyError } from "../../core/errors.js";
import { adoptUnsubscribes } from "../../store/consent/unsubscribes.js";
import type { Queryable } from "../../store/database.js";
import { findBlocked } from "../../store/people/blocks.js";
import {
  findPeople,
  insertPeople,
  lockPeople,
  type PeopleKeys,
  type PersonFields,
  updatePeople,
} from "../../store/people/people.js";
import { mergeAttributes } from "../people/attributes.js";
import { holderOf } from "../people/shared-addresses.js";
import { changesFor, type Claim } from "../people/signals.js";
import { EmailTakenError } from "./email-taken.js";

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
  readonly #byEmail = new Map<string | null, Draft[]>();
  readonly #changed = new Set<Draft>();
  readonly #readdressed = new Set<Draft>();
  #blocked = new Set<Claim>();

  static async lock(transaction: Queryable, claims: readonly Claim[]): Promise<Roster> {
    return Roster.#of(transaction, claims, await lockPeople(transaction, keysOf(claims)));
  }

  /** Locks no one, and is not to be saved. `unsaved` stands in, by row id, for people whom earlier claims changed. */
  static async peek(db: Queryable, claims: readonly Claim[], unsaved: ReadonlyMap<number, Draft>): Promise<Roster> {
    const people = (await findPeople(db, keysOf(claims))).map((person) => unsaved.get(person.id) ?? person);
    return Roster.#of(db, claims, people);
  }

  static async #of(db: Queryable, claims: readonly Claim[], people: readonly Draft[]): Promise<Roster> {
    const roster = new Roster();
    for (const person of people) roster.#index(person);
    const newNames = claims.flatMap((claim) => {
      const { externalId, email, address = null } = claim;
      const asStranger = (externalId === null ? roster.#find(claim) : roster.#byId.get(externalId))
        ? []
        : { claim, externalId, email };
      const isNewAddress = address !== null && !roster.#holderOf(address);
      return [asStranger, isNewAddress ? { claim, externalId: null, email: address } : []].flat();
    });
    roster.#blocked = new Set([...(await findBlocked(db, newNames))].map(({ claim }) => claim));
    return roster;
  }

  /** Applies a claim to the person that it names. */
  place(claim: Claim): Placement {
    const known = this.#find(claim);
    const isNewName = !known || (claim.externalId !== null && claim.externalId !== known.externalId);
    if ((!known && claim.signal.onlyIfKnown) || (isNewName && this.#blocked.has(claim))) return { kind: "ignored" };
    const person = known ?? { id: UNSAVED, externalId: null, email: null, attributes: {} };

    const externalId = claim.externalId ?? person.externalId;
    if (person.externalId !== null && person.externalId !== externalId && !claim.signal.replacesId) {
      return { kind: "refused", error: new EmailTakenError(person) };
    }
    // Someone else's profile must not bring a blocked address back either.
    const setsAddress =
      claim.address !== undefined &&
      !this.#blocked.has(claim) &&
      (claim.signal.attributes !== undefined || person.email === null);
    const email = setsAddress ? keyOf(claim.address) : person.email;
    if (externalId === null && email === null) {
      return { kind: "refused", error: new DearlyError("invalid_input", "A person with no id must keep their email.") };
    }
    const holder = email === person.email ? undefined : this.#holderOf(claim.address);
    if (holder) {
      const complement = holder.externalId === null && person.email === null;
      if (complement) return { kind: "same_person", primary: person, secondary: holder };
      return { kind: "refused", error: new EmailTakenError(holder) };
    }

    const changes = {
      ...changesFor(claim, person.attributes),
      id: externalId,
      ...(setsAddress && { email: claim.address }),
    };
    const attributes = mergeAttributes(person.attributes, changes);
    if (attributes !== person.attributes) this.#change(person, { externalId, email, attributes });
    return { kind: "placed", person, created: !known };
  }

  /** The stored people whose address or phone the claims have changed. */
  get readdressed(): Draft[] {
    return [...this.#readdressed].filter(({ id }) => id !== UNSAVED);
  }

  async save(transaction: Queryable): Promise<void> {
    const changed = [...this.#changed];
    const stored = changed.filter((person) => person.id !== UNSAVED);
    const created = changed.filter((person) => person.id === UNSAVED);
    const readdressed = (): number[] => this.readdressed.map(({ id }) => id);
    // Also from the address that they leave, which may have been unsubscribed while their profile was being made.
    await adoptUnsubscribes(transaction, readdressed());
    // Updates come first, since one may free an address that a new person takes.
    await updatePeople(transaction, stored);
    const ids = await insertPeople(transaction, created);
    created.forEach((person, index) => (person.id = ids[index] ?? UNSAVED));
    await adoptUnsubscribes(transaction, readdressed());
  }

  #find({ externalId, signal, address }: Claim): Draft | undefined {
    return this.#byId.get(externalId) ?? this.#holderOf(signal.person.email) ?? this.#holderOf(address);
  }

  #holderOf(address: string | null | undefined): Draft | undefined {
    return address ? holderOf(address, this.#byEmail.get(addressKey(address))) : undefined;
  }

  #change(person: Draft, fields: PersonFields): void {
    if (fields.email !== person.email || fields.attributes.phone !== person.attributes.phone)
      this.#readdressed.add(person);
    this.#byId.delete(person.externalId);
    if (fields.email !== person.email) person.emailRank = 0;
    this.#byEmail.set(person.email, this.#byEmail.get(person.email)?.filter((other) => other !== person) ?? []);
    this.#index(Object.assign(person, fields));
    this.#changed.add(person);
  }

  #index(person: Draft): void {
    if (person.externalId !== null) this.#byId.set(person.externalId, person);
    if (person.email !== null) this.#byEmail.set(person.email, [...(this.#byEmail.get(person.email) ?? []), person]);
  }
}

function keysOf(claims: readonly Claim[]): PeopleKeys {
  const emails = new Set(claims.flatMap((claim) => [claim.email ?? [], claim.address ?? []].flat()));
  return { externalIds: claims.flatMap((claim) => claim.externalId ?? []), emails: [...emails] };
}

function keyOf(address: string | null | undefined): string | null {
  return address ? addressKey(address) : null;
}
