import type { CountryCode, PhoneNumber } from "libphonenumber-js";
import { isE164 } from "../core/addresses.js";
import { DearlyError } from "../core/errors.js";
import type { Attributes } from "../core/vocabulary.js";
import { countryNamed, writtenCountry } from "./countries.js";
import { phonePackage } from "./phone-package.js";

const PUNCTUATION = /[ ().-]/g;
/** People in India and elsewhere write numbers of up to this length without their 0. */
const MOST_LOCAL_DIGITS = 10;
/** A number in national form. One that fits none of its country's patterns is bare digits. */
const STARTS_WITH_ZERO_OR_UNKNOWN = /^\(?0|^\d+$/;

let zeroAfterCountryCode: RegExp | undefined;

/** As in +44 (0)20: whether that zero is dialled depends on the country. */
function hasZeroAfterCountryCode(number: string): boolean {
  if (!zeroAfterCountryCode) {
    const { getCountries, getCountryCallingCode } = phonePackage();
    const codes = new Set(getCountries().map((country) => getCountryCallingCode(country)));
    zeroAfterCountryCode = new RegExp(`^\\+(?:${[...codes].join("|")})0`);
  }
  return zeroAfterCountryCode.test(number);
}

/**
 * A phone number in international form, such as +14155550123, or undefined if the text is not one.
 * A number with no country code needs `defaultCountry`, a two-letter code such as "US".
 */
export function toE164(text: string, defaultCountry?: string): string | undefined {
  const compact = text.replace(PUNCTUATION, "");
  if (isE164(compact) && !hasZeroAfterCountryCode(compact)) return compact;

  // Numbers copied from a phone's contacts carry invisible direction marks.
  const visible = text.replace(/\p{Cf}|^tel:/gu, "").trim();
  const country = defaultCountry === undefined ? undefined : countryCode(defaultCountry);
  const phone = parse(visible, country) ?? (visible.startsWith("00") ? parse(`+${visible.slice(2)}`) : undefined);
  return phone && /^[1-9]/.test(visible) ? withLostStart(phone, visible) : phone?.number;
}

/**
 * A spreadsheet drops a number's leading 0, and its + too. Where numbers start with 0 and vary in length, one that
 * lost its + would pass for a stranger's.
 */
function withLostStart(national: PhoneNumber, text: string): string | undefined {
  const mayLackPlus =
    text.replace(PUNCTUATION, "").length > MOST_LOCAL_DIGITS &&
    STARTS_WITH_ZERO_OR_UNKNOWN.test(national.formatNational());
  const international = mayLackPlus ? parse(`+${text}`) : undefined;
  if (!international?.isValid()) return national.number;
  return international.countryCallingCode === national.countryCallingCode ? international.number : undefined;
}

function parse(text: string, defaultCountry?: CountryCode): PhoneNumber | undefined {
  if (defaultCountry === undefined && !/[+＋]/.test(text)) return undefined;
  const phone = phonePackage().parsePhoneNumberFromString(text, { defaultCountry, extract: false });
  return phone?.isPossible() && !phone.ext && isE164(phone.number) ? phone : undefined;
}

/**
 * As `toE164`, for a person with these attributes. A number with no country code is of their own country, where they
 * have one. Under the default it could be a stranger's, even if their country is not understood.
 */
export function phoneOfPerson(text: string, person: Attributes, defaultCountry?: string): string | undefined {
  const written = defaultCountry === undefined || text.startsWith("+") ? undefined : writtenCountry(person);
  return toE164(text, written === undefined ? defaultCountry : countryNamed(written));
}

/** Whether a number in international form is of a kind that its country issues. */
export function isValidNumber(text: string): boolean {
  return parse(text)?.isValid() ?? false;
}

/** The country's code in capitals. Throws if no country has it. */
export function countryCode(text: string): CountryCode {
  const code = text.toUpperCase();
  if (phonePackage().isSupportedCountry(code)) return code;
  throw new DearlyError("invalid_input", `"${text}" is not a country code. Use two letters, such as US, GB or DE.`);
}
