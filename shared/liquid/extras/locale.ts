import type { Context } from "../definitions.js";
import { BadValue } from "../problems.js";
import { matcherPackage, scriptMetadata } from "./packages.js";

const MAX_REMEMBERED = 500;
const MAX_TAG_LENGTH = 64;
const STEPS_TO_BUILD = 1500;

/** What one call through Intl costs. */
export const INTL_STEPS = 30;

/** Remembers what is slow to build, such as Intl's formatters. Data can choose the keys, so the memory is bounded. */
export function memo<Value>(): (key: string, context: Context, build: () => Value) => Value {
  const built = new Map<string, Value>();
  return (key, context, build) => {
    if (built.has(key)) return built.get(key) as Value;
    context.spend(STEPS_TO_BUILD);
    if (built.size >= MAX_REMEMBERED) built.clear();
    const value = build();
    built.set(key, value);
    return value;
  };
}

/** Fixes two common spellings that are no valid tags: "pt_BR", and "zh-YUE" for Cantonese. */
export function normalizeTag(tag: string): string {
  return tag
    .trim()
    .replaceAll("_", "-")
    .replace(/^zh-yue$/i, "yue");
}

const locales = memo<string | undefined>();

function supportedLocale(tag: string): string | undefined {
  try {
    // Intl would stand the host's locale in for one that it has no data for.
    return Intl.NumberFormat.supportedLocalesOf(normalizeTag(tag))[0] ?? "en";
  } catch {
    return undefined;
  }
}

/** The locale that a filter names, else the reader's or another, as a tag that Intl has data for. */
export function localeOf(named: string | undefined, context: Context, otherwise = context.locale): string {
  const tag = named ?? otherwise;
  const locale = tag.length > MAX_TAG_LENGTH ? undefined : locales(tag, context, () => supportedLocale(tag));
  if (locale !== undefined || named === undefined) return locale ?? "en";
  throw new BadValue("is not a locale", { parameter: "locale", hint: 'Use a tag such as "de" or "pt-BR".' });
}

function canonicalTag(tag: string): string | undefined {
  try {
    return Intl.getCanonicalLocales(normalizeTag(tag))[0];
  } catch {
    return undefined;
  }
}

/** The tag that suits a reader best by CLDR's language matching, if any is close enough. It is given as it was written. */
export function closestLocale(wanted: string, available: readonly string[]): string | undefined {
  const tags = available.map(canonicalTag);
  const reader = canonicalTag(wanted)?.replace(/-[a-z]-.*/, "");
  if (reader === undefined) return undefined;
  const valid = tags.filter((tag) => tag !== undefined);
  return available[tags.indexOf(matcherPackage().match([reader], valid, "und"))];
}

const FINE_PUNCTUATION = /[\u00a0\u2009\u202f\u2212\u2019\u200e\u200f\u061c]/g;
const PLAIN_PUNCTUATION: Readonly<Record<string, string>> = {
  ...{ "\u00a0": " ", "\u2009": " ", "\u202f": " " },
  ...{ "\u2212": "-", "\u2019": "'" },
};

const rightToLeft = memo<boolean>();

function isRightToLeft(tag: string, context: Context): boolean {
  return rightToLeft(tag, context, () => {
    const script = new Intl.Locale(localeOf(undefined, context, tag)).maximize().script ?? "";
    return scriptMetadata().scriptMetadata[script]?.rtl === "YES";
  });
}

/** What Intl wrote, as the render wants it. One no-break space would more than double the cost of an SMS. */
export function punctuated(text: string, context: Context): string {
  if (!context.plainPunctuation) return text;
  // The rest are marks of direction, which only right-to-left text needs.
  return text.replace(
    FINE_PUNCTUATION,
    (mark) => PLAIN_PUNCTUATION[mark] ?? (isRightToLeft(context.textLocale, context) ? mark : ""),
  );
}

const numberFormats = memo<Intl.NumberFormat>();

export function numberFormat(locale: string, options: Intl.NumberFormatOptions, context: Context): Intl.NumberFormat {
  return numberFormats(locale + JSON.stringify(options), context, () => new Intl.NumberFormat(locale, options));
}
