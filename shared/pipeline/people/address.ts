import { isE164, normalizeEmail } from "../../core/addresses.js";
import type { Problem } from "../../core/problems.js";
import type { Attributes, Channel } from "../../core/vocabulary.js";

/** Longer than any real address, and short enough for an index. */
const LONGEST_KEPT = 320;

/** Where a channel reaches someone, valid or not. Channels with no address of their own use the person's key. */
export function addressOf(channel: Channel, customer: Attributes): string | null {
  if (channel === "email") {
    const written = textOf(customer.email);
    return written && (normalizeEmail(written) ?? written);
  }
  if (channel === "sms") return textOf(customer.phone);
  return textOf(customer.id) ?? textOf(customer.email) ?? textOf(customer.phone);
}

function textOf(value: unknown): string | null {
  if (value === null || value === undefined) return null;
  const text = typeof value === "string" ? value.trim() : JSON.stringify(value);
  return text.length > LONGEST_KEPT ? `${text.slice(0, LONGEST_KEPT).toWellFormed()}…` : text || null;
}

export function addressProblem(channel: Channel, address: string): Problem | undefined {
  if (channel === "email" && normalizeEmail(address) === undefined) {
    return {
      code: "invalid_address",
      channel,
      path: "customer.email",
      message: `${JSON.stringify(address)} is not an email address`,
      hint: "Write one address, such as name@example.com.",
    };
  }
  if (channel === "sms" && !isE164(address)) {
    return {
      code: "invalid_address",
      channel,
      path: "customer.phone",
      message: `${JSON.stringify(address)} is not a full phone number`,
      hint: "Write it with + and the country code, or set default_country in dearly.yaml.",
    };
  }
  return undefined;
}
