import { languageName } from "../format/text.js";

export interface Language {
  code: string;
  name: string;
  /** What its speakers call it. */
  ownName: string;
}

/** Offered before anything is typed. */
const COMMON = ["fr", "de", "es", "pt", "it", "nl", "ja", "zh", "ar", "en"];
const OTHERS = "en-GB en-US fr-CA de-CH es-419 es-MX pt-BR pt-PT zh-Hans zh-Hant fil haw yue".split(" ");
const LETTERS = [..."abcdefghijklmnopqrstuvwxyz"];
const CODE = /^[a-z]{2,3}(-[a-z\d]{2,8}){0,2}$/;

function canonical(code: string): string | undefined {
  try {
    return Intl.getCanonicalLocales(code)[0];
  } catch {
    return undefined;
  }
}

function languageOf(code: string): Language {
  const ownName = new Intl.DisplayNames([code, "en"], { type: "language" }).of(code) ?? code;
  return { code, name: languageName(code), ownName };
}

function plain(text: string): string {
  return text.normalize("NFD").replace(/\p{M}/gu, "").trim().toLowerCase().replaceAll("_", "-");
}

let all: Language[] | undefined;

/** The browser has no list of languages, so it is asked for the name of every two letters. */
function allLanguages(): Language[] {
  const names = new Intl.DisplayNames("en", { type: "language", fallback: "none" });
  const pairs = LETTERS.flatMap((first) => LETTERS.map((second) => first + second));
  const codes = pairs.filter((code) => canonical(code) === code && names.of(code) !== undefined);
  return [...new Set([...COMMON, ...OTHERS, ...codes])].map(languageOf);
}

/** By name in English or in the language itself, or by code. The best match is first. */
export function findLanguages(typed: string): Language[] {
  const wanted = plain(typed);
  if (wanted === "") return COMMON.map(languageOf);
  all ??= allLanguages();
  const rank = ({ code, name, ownName }: Language): number => {
    const names = [name, ownName].map(plain);
    const tests = [[...names, plain(code)].includes(wanted), names.some((text) => text.startsWith(wanted))];
    return [...tests, names.some((text) => text.includes(wanted))].indexOf(true);
  };
  const found = all.filter((language) => rank(language) >= 0).sort((a, b) => rank(a) - rank(b));
  const code = CODE.test(wanted) ? canonical(wanted) : undefined;
  const isOther =
    code !== undefined && languageName(code) !== code && !found.some((language) => language.code === code);
  return isOther ? [...found, languageOf(code)] : found;
}
