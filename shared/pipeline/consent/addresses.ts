import { domainToUnicode } from "node:url";
import { toE164 } from "../../audience/phones.js";
import { domainOf } from "../../channels/email/address.js";
import type { Project } from "../../config/project.js";
import { addressKey, normalizeEmail } from "../../core/addresses.js";
import { DearlyError } from "../../core/errors.js";

type Country = Pick<Project, "defaultCountry">;

/** An email address or a phone number as consent is kept under it, or undefined for any other text. */
export function readAddress({ defaultCountry }: Country, written: string): string | undefined {
  const email = normalizeEmail(written);
  return email ? addressKey(email) : toE164(written.trim(), defaultCountry);
}

export function requireAddress(project: Country, written: string): string {
  const address = readAddress(project, written);
  if (address !== undefined) return address;
  const fix = "Write one such as name@example.com or +14155550123.";
  throw new DearlyError("invalid_input", `${JSON.stringify(written)} is no email address or phone number. ${fix}`);
}

/** Mail servers report an international domain in ASCII, and a profile may hold either form. */
export function spellingsOf(reported: string): string[] {
  const address = reported.trim().toLowerCase();
  const domain = domainOf(address);
  const unicode = address.includes("@") && domain.includes("xn--") && domainToUnicode(domain);
  return unicode ? [address, address.slice(0, -domain.length) + unicode] : [address];
}
