import { isSupportedCountry, parsePhoneNumberFromString, type CountryCode } from "libphonenumber-js";
import { isE164 } from "../core/addresses.js";
import { DearlyError } from "../core/errors.js";

const PUNCTUATION = /[ ().-]/g;
/** As in +44 (0)20: whether that zero is dialled depends on the country. */
const ZERO_AFTER_COUNTRY_CODE = /^\+\d{1,3}[ (.-]+0/;

/**
 * A phone number in international form, such as +14155550123, or undefined if the text is not one.
 * A number with no country code needs `defaultCountry`, a two-letter code such as "US".
 */
export function toE164(text: string, defaultCountry?: string): string | undefined {
  if (isE164(text)) return text;
  const compact = text.replace(PUNCTUATION, "");
  if (isE164(compact) && !ZERO_AFTER_COUNTRY_CODE.test(text)) return compact;

  // Numbers copied from a phone's contacts carry invisible direction marks.
  const visible = text.replace(/\p{Cf}|^tel:/gu, "").trim();
  const country = defaultCountry === undefined ? undefined : countryCode(defaultCountry);
  return parse(visible, country) ?? (visible.startsWith("00") ? parse(`+${visible.slice(2)}`) : undefined);
}

function parse(text: string, defaultCountry?: CountryCode): string | undefined {
  if (defaultCountry === undefined && !/[+＋]/.test(text)) return undefined;
  const phone = parsePhoneNumberFromString(text, { defaultCountry, extract: false });
  return phone?.isPossible() && !phone.ext && isE164(phone.number) ? phone.number : undefined;
}

/** The country's code in capitals. Throws if no country has it. */
export function countryCode(text: string): CountryCode {
  const code = text.toUpperCase();
  if (isSupportedCountry(code)) return code;
  throw new DearlyError("invalid_input", `"${text}" is not a country code. Use two letters, such as US, GB or DE.`);
}
