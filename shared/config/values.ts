import { z } from "zod";
import { durationSchema } from "../core/duration.js";

// A value that comes from the environment is text, so numbers and switches may be written as text.

export const flag = z.union([z.boolean(), z.stringbool({ error: "must be true or false" })], {
  error: "must be true or false",
});

export const text = z.string().trim().min(1, "must not be empty");

export function wholeNumber(min: number, max = Number.MAX_SAFE_INTEGER): z.ZodType<number, number | string> {
  const error = `must be a whole number ${max === Number.MAX_SAFE_INTEGER ? `of ${min} or more` : `from ${min} to ${max}`}`;
  const digits = z.string().trim().regex(/^\d+$/, error).transform(Number);
  return z.union([z.number(), digits], { error }).refine((n) => Number.isInteger(n) && n >= min && n <= max, error);
}

export const period = durationSchema.refine((milliseconds) => milliseconds > 0, "must be longer than zero");

/** The message never repeats the URL, which may hold a password. */
export function urlWith(schemes: readonly string[], example: string): z.ZodString {
  const hasScheme = (url: string): boolean => schemes.some((scheme) => url.toLowerCase().startsWith(`${scheme}://`));
  // A connection over a Unix socket has a user but no host, which the URL standard does not allow.
  const parses = (url: string): boolean => URL.canParse(url.replace("@/", "@localhost/"));
  return text.refine((url) => hasScheme(url) && parses(url), `must be a URL such as ${example}`);
}

export const httpUrl = urlWith(["https", "http"], "https://example.com");

function isAccepted(attempt: () => unknown): boolean {
  try {
    attempt();
    return true;
  } catch {
    return false;
  }
}

export const timezone = text.refine(
  (timeZone) => isAccepted(() => new Intl.DateTimeFormat("en", { timeZone })),
  "must be a time zone such as Europe/Paris or UTC",
);

export const locale = text
  .overwrite((tag) => tag.replaceAll("_", "-"))
  .refine((tag) => isAccepted(() => new Intl.Locale(tag)), "must be a language tag such as en or fr-CA");

export const country = text
  .regex(/^(?![Uu][Kk])[A-Za-z]{2}$/, "must be a two-letter country code such as US or GB")
  .toUpperCase();

const TIME_HELP = 'must be a time of day such as "21:00"';
export const timeOfDay = z
  .string({ error: TIME_HELP })
  .regex(/^([01]?\d|2[0-3]):[0-5]\d$/, TIME_HELP)
  .overwrite((time) => time.padStart(5, "0"));
