import { addressKey } from "../../../core/addresses.js";
import { SECOND } from "../../../core/duration.js";
import { DearlyError } from "../../../core/errors.js";
import { storable } from "../../../core/json-file.js";
import type { Attributes } from "../../../core/vocabulary.js";
import type { PastEvent } from "../../../store/people/past-events.js";
import { readSignal } from "../../people/signals.js";
import type { SimulatedEvent } from "./types.js";

/** They are held in memory, to be put in order. */
const MOST_EVENTS = 1_000_000;

interface Named {
  identifiers: { id?: string; email?: string };
  events: PastEvent[];
  isTaken?: boolean;
}

/** Events that were given, by the ids and emails that they name. */
export class GivenEvents {
  count = 0;
  firstMs = Infinity;
  lastMs = -Infinity;
  readonly names = new Set<string>();
  readonly #byId = new Map<unknown, Named>();
  readonly #byEmail = new Map<unknown, Named>();
  /** For someone who is known only by an email that came with an id. */
  readonly #idByEmail = new Map<string, Named>();

  /** Only those of the wanted names are kept. */
  static async read(
    events: Iterable<SimulatedEvent> | AsyncIterable<SimulatedEvent>,
    wanted: ReadonlySet<string>,
  ): Promise<GivenEvents> {
    const given = new GivenEvents();
    for await (const event of events) {
      if (++given.count > MOST_EVENTS) {
        throw new DearlyError("too_large", "A simulation takes a million events at most. Give it a part of them.");
      }
      try {
        given.#add(event, wanted);
      } catch (cause) {
        if (!(cause instanceof DearlyError)) throw cause;
        const which = event.line === undefined ? `Event ${given.count}` : `The event on line ${event.line}`;
        throw new DearlyError(cause.code, `${which}: ${cause.message}`, { cause });
      }
    }
    return given;
  }

  /** The identifiers of those whose events no one has taken yet. Those with an id come first. */
  *untaken(): Generator<Attributes> {
    for (const named of [...this.#byId.values(), ...this.#byEmail.values()])
      if (!named.isTaken) yield named.identifiers;
  }

  /** A person's events, under their id and their email. Each is given only once. */
  take({ id, email }: Attributes): PastEvent[] {
    const byId = id == null && typeof email === "string" ? this.#idByEmail.get(addressKey(email)) : this.#byId.get(id);
    const emails = [email, byId?.identifiers.email].map((one) => typeof one === "string" && addressKey(one));
    return [byId, ...emails.map((key) => this.#byEmail.get(key))].flatMap((named) => {
      if (!named || named.isTaken) return [];
      named.isTaken = true;
      return named.events;
    });
  }

  #add({ person, name, id, data = {}, timestamp }: SimulatedEvent, wanted: ReadonlySet<string>): void {
    const atMs = typeof timestamp === "number" ? Math.round(timestamp * SECOND) : new Date(timestamp).getTime();
    if (Number.isNaN(new Date(atMs).getTime()))
      throw new DearlyError("invalid_input", "It needs a timestamp, such as 2027-03-01T09:00:00Z.");
    const { externalId, email, address } = readSignal({ person }, undefined);
    const [index, key] = externalId === null ? [this.#byEmail, email] : [this.#byId, externalId];
    const named: Named = index.get(key) ?? { identifiers: externalId === null ? {} : { id: externalId }, events: [] };
    index.set(key, named);
    if (address) named.identifiers.email ??= address;
    if (email !== null && externalId !== null) this.#idByEmail.set(email, named);

    this.firstMs = Math.min(this.firstMs, atMs);
    this.lastMs = Math.max(this.lastMs, atMs);
    if (this.names.size < 1000) this.names.add(name);
    if (!wanted.has(name)) return;
    named.events.push({ position: this.count, id: id ?? `simulated-${this.count}`, name, data: storable(data), atMs });
  }
}
