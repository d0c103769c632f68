import { addressKey } from "../../../core/addresses.js";
import { SECOND } from "../../../core/duration.js";
import { DearlyError } from "../../../core/errors.js";
import { storable } from "../../../core/json-file.js";
import type { Attributes } from "../../../core/vocabulary.js";
import type { PastEvent } from "../../../store/people/past-events.js";
import { readSignal } from "../../people/signals.js";
import { EventSpool } from "./event-spool.js";
import type { SimulatedEvent } from "./types.js";

/** The index of whose they are is held in memory. */
const MOST_EVENTS = 1_000_000;
const NONE = -1;

/** One person's events, which may be read only as they are gone through. */
export type Events = Iterable<PastEvent> & { length: number };

interface Named {
  id: string | null;
  email: string | null;
  /** The number of their last event, or `NONE`. */
  last: number;
  isTaken: boolean;
}

/** Events that were given, by the ids and emails that they name. Close it after use. */
export class GivenEvents {
  count = 0;
  firstMs = Infinity;
  lastMs = -Infinity;
  readonly names = new Set<string>();
  readonly #spool = new EventSpool();
  /** For each event, the number of its person's one before. A list for each person would take far more memory. */
  readonly #before: number[] = [];
  readonly #byId = new Map<unknown, Named>();
  readonly #byEmail = new Map<unknown, Named>();
  /** For someone who is known only by an email that came with an id. */
  readonly #idByEmail = new Map<string, Named>();

  /** Only those of the wanted names are kept. */
  async read(
    events: Iterable<SimulatedEvent> | AsyncIterable<SimulatedEvent>,
    wanted: ReadonlySet<string>,
  ): Promise<void> {
    for await (const event of events) {
      if (++this.count > MOST_EVENTS) {
        throw new DearlyError("too_large", "A simulation takes a million events at most. Give it a part of them.");
      }
      try {
        this.#add(event, wanted);
      } catch (cause) {
        if (!(cause instanceof DearlyError)) throw cause;
        const which = event.line === undefined ? `Event ${this.count}` : `The event on line ${event.line}`;
        throw new DearlyError(cause.code, `${which}: ${cause.message}`, { cause });
      }
    }
  }

  /** Pages of the identifiers of those whose events no one has taken yet. Those with an id come first. */
  *untaken(pageSize: number): Generator<Attributes[]> {
    const page: Attributes[] = [];
    for (const index of [this.#byId, this.#byEmail]) {
      for (const { id, email, isTaken } of index.values()) {
        if (!isTaken) page.push({ ...(id !== null && { id }), ...(email !== null && { email }) });
        if (page.length === pageSize) yield page.splice(0);
      }
    }
    if (page.length > 0) yield page;
  }

  /** A person's events, under the ids and emails that they go by. Each is given only once. */
  take(...identifiers: Attributes[]): Events {
    const numbers: number[] = [];
    for (const named of identifiers.flatMap((one) => this.#find(one))) {
      if (!named || named.isTaken) continue;
      named.isTaken = true;
      for (let number = named.last; number !== NONE; number = this.#before[number] ?? NONE) numbers.push(number);
    }
    return { length: numbers.length, [Symbol.iterator]: () => numbers.map((one) => this.#spool.get(one)).values() };
  }

  close(): void {
    this.#spool.close();
  }

  #find({ id, email }: Attributes): (Named | undefined)[] {
    const byId = id == null && typeof email === "string" ? this.#idByEmail.get(addressKey(email)) : this.#byId.get(id);
    const emails = [email, byId?.email].map((one) => typeof one === "string" && addressKey(one));
    return [byId, ...emails.map((key) => this.#byEmail.get(key))];
  }

  #add({ person, name, id, data = {}, timestamp }: SimulatedEvent, wanted: ReadonlySet<string>): void {
    const atMs = typeof timestamp === "number" ? Math.round(timestamp * SECOND) : new Date(timestamp).getTime();
    if (Number.isNaN(new Date(atMs).getTime()))
      throw new DearlyError("invalid_input", "It needs a timestamp, such as 2027-03-01T09:00:00Z.");
    const { externalId, email, address } = readSignal({ person }, undefined);
    const [index, key] = externalId === null ? [this.#byEmail, email] : [this.#byId, externalId];
    const named = index.get(key) ?? { id: externalId, email: null, last: NONE, isTaken: false };
    index.set(key, named);
    // As a rule the address is its own key, and then one copy of the text serves as both.
    if (address) named.email ??= address === email ? email : address;
    if (email !== null && externalId !== null) this.#idByEmail.set(email, named);

    this.firstMs = Math.min(this.firstMs, atMs);
    this.lastMs = Math.max(this.lastMs, atMs);
    if (this.names.size < 1000) this.names.add(name);
    if (!wanted.has(name)) return;
    this.#before.push(named.last);
    const position = this.count;
    named.last = this.#spool.add({ position, id: id ?? `simulated-${position}`, name, data: storable(data), atMs });
  }
}
