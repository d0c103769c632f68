import { storable } from "../core/json-file.js";
import type { Attributes } from "../core/vocabulary.js";
import { countryCode } from "./phones.js";
import { BATCH_SIZE, Roster } from "./roster.js";
import type { Audience } from "./types.js";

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
  return {
    label: options.label ?? countOfPeople(people.length),
    async *read() {
      const roster = new Roster(country);
      for (let start = 0; start < people.length; start += BATCH_SIZE) {
        yield people
          .slice(start, start + BATCH_SIZE)
          .map((person, index) =>
            roster.admit(start + index + 1, storable(person.attributes), storable(person.trigger)),
          );
      }
    },
  };
}

export function countOfPeople(count: number): string {
  return count === 1 ? "1 person" : `${count} people`;
}
