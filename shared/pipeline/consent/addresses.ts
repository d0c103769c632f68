import { toE164 } from "../../audience/phones.js";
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
