import type { Attributes } from "../../../shared/core/vocabulary.js";

/** Segment's reserved traits whose names differ from the keys that templates use. It ignores their case. */
const KEYS = new Map([
  ["firstname", "first_name"],
  ["lastname", "last_name"],
  ["createdat", "created_at"],
]);

/** Other traits keep their names. `id` is left out, since it repeats the userId or groupId. */
export function attributesOf(traits: Attributes): Attributes {
  return Object.fromEntries(
    Object.entries(traits).flatMap(([name, value]) => {
      const key = KEYS.get(name.toLowerCase()) ?? name;
      return name === "id" || (key !== name && Object.hasOwn(traits, key)) ? [] : [[key, value]];
    }),
  );
}
