import type { Attributes } from "../core/vocabulary.js";

/** What tells a recipient from the others: the id, else the email in any case, else the phone. */
export function recipientKey({ id, email, phone }: Attributes): string | undefined {
  if (isGiven(id)) return `id:${id}`;
  if (isGiven(email)) return `email:${String(email).toLowerCase()}`;
  return isGiven(phone) ? `phone:${phone}` : undefined;
}

function isGiven(value: unknown): value is string | number {
  return typeof value === "number" || (typeof value === "string" && value !== "");
}
