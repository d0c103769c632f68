import { storable } from "../core/json-file.js";
import { inChunks } from "../core/lists.js";
import type { Attributes } from "../core/vocabulary.js";
import { countryCode } from "./phones.js";
import { readRows } from "./read-rows.js";
import { BATCH_SIZE, type Roster } from "./roster.js";
import type { Audience, AudienceEntry } from "./types.js";

export interface ListedPerson {
  /** With at least one of `id`, `email` and `phone`. */
  attributes: Attributes;
  /** Laid over the send's shared trigger data. */
  trigger?: Attributes;
}

export interface ListOptions {
  /** The country of phone numbers that have no country code, such as "US". */
  defaultCountry?: string;
  /** What to call the audience in lists of sends. */
  label?: string;
}

/** An audience of people in hand. Addresses are normalized and duplicates found, as in a file. */
export function audienceOf(people: readonly ListedPerson[], options: ListOptions = {}): Audience {
  const country = options.defaultCountry === undefined ? undefined : countryCode(options.defaultCountry);
  async function* read(roster: Roster): AsyncGenerator<AudienceEntry[]> {
    let line = 0;
    for (const some of inChunks(people, BATCH_SIZE))
      yield some.map((person) => roster.admit(++line, storable(person.attributes), storable(person.trigger)));
  }
  const label = options.label ?? countOfPeople(people.length);
  return Object.assign(readRows({ read }, { defaultCountry: country }), { label });
}

export function countOfPeople(count: number): string {
  return count === 1 ? "1 person" : `${count} people`;
}
