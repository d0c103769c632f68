import type { CountryCode } from "libphonenumber-js";
import { isAttributes } from "../core/json-file.js";
import type { Attributes } from "../core/vocabulary.js";
import { squash } from "./files/headings.js";
import { phonePackage } from "./phone-package.js";

/** Names that the locale data lacks, and the three-letter codes of the larger countries. */
const OTHER_NAMES: Partial<Record<CountryCode, string>> = {
  GB: "UK GBR GreatBritain Britain England Scotland Wales NorthernIreland Großbritannien",
  US: "USA UnitedStatesOfAmerica",
  NL: "NLD Holland TheNetherlands",
  CZ: "CZE CzechRepublic",
  TR: "TUR Turkey",
  AE: "ARE UAE",
};
const THREE_LETTERS =
  "ARG:AR AUS:AU AUT:AT BEL:BE BRA:BR CAN:CA CHE:CH CHL:CL CHN:CN COL:CO DEU:DE DNK:DK ESP:ES FIN:FI FRA:FR IND:IN " +
  "IRL:IE ITA:IT JPN:JP KOR:KR MEX:MX NOR:NO NZL:NZ POL:PL PRT:PT SGP:SG SWE:SE ZAF:ZA";
const LANGUAGES = ["en", "de", "fr", "es", "it", "pt", "nl"];

const COUNTRY_KEYS = ["country", "country_code", "land", "pays", "país", "pais"];
const ADDRESS_COUNTRY_KEYS = ["address_country", "default_address_country_code", "mailing_country", "country_region"];

let byName: Map<string, CountryCode> | undefined;

/** What a person's attributes give as their country, as it is written. */
export function writtenCountry(attributes: Attributes): string | undefined {
  const { address } = attributes;
  const given = [...COUNTRY_KEYS, ...ADDRESS_COUNTRY_KEYS].map((key) => attributes[key]);
  if (isAttributes(address)) given.push(address.country, address.country_code);
  const written = given.flatMap((value) =>
    typeof value === "string" || typeof value === "number" ? String(value).trim() : [],
  );
  return written.find((text) => countryNamed(text)) ?? written.find(Boolean);
}

/** The country that a code or a name stands for: "gb", "UK", "United Kingdom" or "Royaume-Uni". */
export function countryNamed(text: string): CountryCode | undefined {
  byName ??= listNames();
  return byName.get(text) ?? byName.get(squash(text));
}

function listNames(): Map<string, CountryCode> {
  const { getCountries, getCountryCallingCode } = phonePackage();
  const names = new Map<string, CountryCode>();
  const languages = LANGUAGES.map((language) => new Intl.DisplayNames(language, { type: "region" }));
  for (const code of getCountries()) {
    const others = OTHER_NAMES[code]?.split(" ") ?? [];
    for (const name of [code, ...others, ...languages.map((language) => language.of(code) ?? code)])
      names.set(name, code).set(squash(name), code);
  }
  for (const pair of THREE_LETTERS.split(" ")) names.set(squash(pair.slice(0, 3)), pair.slice(4) as CountryCode);
  // A form's "country code" is often the calling code. Countries that share one write their numbers alike.
  for (const code of [...getCountries(), "US", "GB", "RU", "AU", "IT", "NO", "FI", "MA"] as const)
    names.set(`+${getCountryCallingCode(code)}`, code);
  return names;
}
