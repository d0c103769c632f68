import { countryNamed } from "../countries.js";
import { squash } from "./headings.js";

const CODE = /^[a-z]{2,3}(?:[-_][a-z\d]{2,8})*(?:[.@][\w-]+)?$/i;
const NAMED_IN = ["en", "de", "fr", "es"];
const LETTERS = "abcdefghijklmnopqrstuvwxyz".split("");
const SCRIPTS: Record<string, string> = { simplified: "Hans", traditional: "Hant" };

let byName: Map<string, string> | undefined;

/** The locale that a cell stands for: a code as it is, "fr" for "French" or "Français", and "fr-CA" for "French (Canada)". */
export function localeOf(text: string): string | undefined {
  if (CODE.test(text) && !/^\p{Lu}\p{Ll}{2}$/u.test(text)) return text;
  byName ??= listNames();
  const whole = byName.get(squash(text));
  if (whole) return whole;
  const [, name = "", detail = ""] = /^(.+?) ?[(,–-] ?(.+?)\)?$/.exec(text) ?? [];
  const language = byName.get(squash(name));
  if (!language) return CODE.test(text) ? text : undefined;
  const part = countryNamed(detail) ?? (Object.hasOwn(SCRIPTS, squash(detail)) ? SCRIPTS[squash(detail)] : undefined);
  return part ? `${language}-${part}` : language;
}

function listNames(): Map<string, string> {
  const namer = (locale: string): Intl.DisplayNames =>
    new Intl.DisplayNames(locale, { type: "language", fallback: "none" });
  const namers = NAMED_IN.map(namer);
  const pairs = LETTERS.flatMap((first) => LETTERS.map((second) => first + second));
  const codes = pairs.filter((code) => namers[0]?.of(code) && Intl.getCanonicalLocales(code)[0] === code);
  const names = new Map([
    ["castellano", "es"],
    ["mandarin", "zh"],
  ]);
  for (const code of [...codes, "fil", "en-GB", "en-US", "pt-BR", "fr-CA", "zh-Hans", "zh-Hant"]) {
    const own = Intl.DisplayNames.supportedLocalesOf(code).map(namer);
    for (const name of [...own, ...namers].flatMap((one) => one.of(code) ?? [])) names.set(squash(name), code);
  }
  return names;
}
