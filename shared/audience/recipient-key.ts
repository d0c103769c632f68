import { addressKey } from "../core/addresses.js";
import type { Attributes } from "../core/vocabulary.js";

/** What tells a recipient from the others: the id, else the email in any spelling, else the phone. */
export function recipientKey({ id, email, phone }: Attributes): string | undefined {
  if (isGiven(id)) return `id:${id}`;
  if (isGiven(email)) return `email:${addressKey(String(email))}`;
  return isGiven(phone) ? `phone:${phone}` : undefined;
}

function isGiven(value: unknown): value is string | number {
  return typeof value === "number" || (typeof value === "string" && value !== "");
}
