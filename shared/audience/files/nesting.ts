import { isAttributes } from "../../core/json-file.js";
import type { Attributes } from "../../core/vocabulary.js";
import type { Roster } from "../roster.js";
import type { AudienceEntry } from "../types.js";

/** Makes a function that stores a value under a key such as "address.city". */
export function setterFor(key: string): (target: Attributes, value: unknown) => void {
  const parents = key.split(".");
  const name = parents.pop() ?? key;
  return (target, value) => {
    let holder = target;
    for (const parent of parents) {
      const existing = Object.hasOwn(holder, parent) ? holder[parent] : undefined;
      holder = isAttributes(existing) ? existing : (holder[parent] = {});
    }
    holder[name] = value;
  };
}

/** Admits a file's row. What it has under `trigger` is that person's own trigger data, and no attribute. */
export function admitRow(roster: Roster, line: number, row: Attributes): AudienceEntry {
  if (!isAttributes(row.trigger)) return roster.admit(line, row);
  const { trigger, ...attributes } = row;
  return roster.admit(line, attributes, trigger);
}
