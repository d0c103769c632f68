import type { Context } from "../definitions.js";
import { BadValue } from "../problems.js";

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

/** The locale that a filter names, else the render's, as a tag that Intl has data for. */
export function localeOf(named: string | undefined, context: Context): string {
  const tag = named ?? context.locale;
  const locale = tag.length > MAX_TAG_LENGTH ? undefined : locales(tag, context, () => supportedLocale(tag));
  if (locale !== undefined || named === undefined) return locale ?? "en";
  throw new BadValue("is not a locale", { parameter: "locale", hint: 'Use a tag such as "de" or "pt-BR".' });
}

const numberFormats = memo<Intl.NumberFormat>();

export function numberFormat(locale: string, options: Intl.NumberFormatOptions, context: Context): Intl.NumberFormat {
  return numberFormats(locale + JSON.stringify(options), context, () => new Intl.NumberFormat(locale, options));
}
