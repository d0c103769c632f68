import { closestLocale } from "../liquid/extras/locale.js";
import { parentLocalesData } from "../liquid/extras/packages.js";

/** A locale as a BCP 47 tag, or nothing if it is none. Systems that take one from POSIX write it as fr_CA.UTF-8, and browsers as fr-CA,fr;q=0.9. */
export function canonicalLocale(written: string): string | undefined {
  try {
    const [tag] = Intl.getCanonicalLocales(
      written
        .trim()
        .replace(/[.@,;].*/, "")
        .replaceAll("_", "-"),
    );
    return tag && /^[a-z]{2,3}(-|$)/.test(tag) ? tag : undefined;
  } catch {
    return undefined;
  }
}

/** One spelling for fr-CA, fr_CA and FR-ca, and for a language's old and new codes, such as iw and he. */
export function localeKey(locale: string): string {
  return (canonicalLocale(locale) ?? locale).toLowerCase();
}

/** A locale and its parents, the closest first: es-mx, es-419, es. Taiwan's script is not that of plain zh: zh-tw, zh-hant, zh. */
export function localeChain(locale: string): string[] {
  const chain: string[] = [];
  for (let tag = canonicalLocale(locale) ?? locale; tag !== ""; tag = parentOf(tag)) chain.push(tag.toLowerCase());
  return chain;
}

function parentOf(tag: string): string {
  if (/^zh-[A-Z]{2}$/.test(tag)) return `zh-${new Intl.Locale(tag).maximize().script}`;
  const { parentLocale } = parentLocalesData().supplemental.parentLocales;
  // CLDR ends the chain where the script changes, as from sr-Latn to sr. That is still closer than another language.
  const parent = Object.hasOwn(parentLocale, tag) && !/-[A-Z][a-z]{3}$/.test(tag) ? parentLocale[tag] : undefined;
  return parent ?? tag.replace(/-?[^-]*$/, "");
}

/** The key of the translation for a reader, or "" for the default text, which is in the project's locale. */
export function translationFor(reader: string, keys: readonly string[], projectLocale: string): string {
  if (keys.length === 0) return "";
  const defaultTag = localeChain(projectLocale).some((key) => keys.includes(key)) ? [] : [projectLocale];
  const closest = closestLocale(reader, [...defaultTag, ...keys]);
  if (closest !== undefined && keys.includes(closest)) return closest;
  const chain = localeChain(reader);
  if (closest !== undefined && localeChain(closest).at(-1) === chain.at(-1)) return "";
  return chain.find((key) => keys.includes(key)) ?? "";
}
