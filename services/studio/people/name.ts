import type { Person } from "../api/types.js";
import { formatValue } from "../format/text.js";

/** What to call a person: their name, or else whatever identifies them. */
export function nameOf({ attributes, email, id, dearly_id }: Person): string {
  const fullName = [attributes.first_name, attributes.last_name].map(formatValue).join(" ").trim();
  return formatValue(attributes.name) || fullName || email || id || dearly_id;
}
