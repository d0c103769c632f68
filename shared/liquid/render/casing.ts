import { ENGLISH } from "../dates/names.js";
import type { Context } from "../definitions.js";
import { localeOf, memo } from "../extras/locale.js";
import type { State } from "./state.js";

/** Changes a text's case by a locale's rules, or without one by those that most languages share. */
export type Recase = (text: string, locale?: string) => string;

export const upper: Recase = (text, locale) => (locale ? text.toLocaleUpperCase(locale) : text.toUpperCase());
export const lower: Recase = (text, locale) => (locale ? text.toLocaleLowerCase(locale) : text.toLowerCase());

/** Starts a text as a word starts. Georgian has capitals but starts no word with one, and Greek keeps the accent. */
export const upperFirst: Recase = (text, locale) => {
  const code = text.codePointAt(0) ?? 0;
  const first = text.slice(0, code > 0xffff ? 2 : 1);
  const rest = text.slice(first.length);
  if (code < 0x80) return upper(first, locale) + rest;
  const small = first.toLowerCase();
  if (!/\p{Changes_When_Titlecased}/u.test(small)) return small + rest;
  // "ß" is "SS" in capitals, and "Ss" at the start of a word.
  const capital = first.toUpperCase();
  return capital.slice(0, first.length) + capital.slice(first.length).toLowerCase() + rest;
};

export const capitalize: Recase = (text, locale) => {
  const width = (text.codePointAt(0) ?? 0) > 0xffff ? 2 : 1;
  return upperFirst(text.slice(0, width), locale) + lower(text.slice(width), locale);
};

/** Letters that Turkish, Azeri, Greek or Lithuanian change in a way of their own. */
const PROBE = "iIάÌ";
/** An address, a link or a code, which is in no language. */
const IDENTIFIER = /^(?=.*[\d@/_])[!-~]+$/;
/** The `date` filter writes English for everyone. */
const ENGLISH_DATE = new RegExp(String.raw`\b(?:${Object.values(ENGLISH).flat().join("|")})\b`);
/** Letters that show a word to be Turkish, Azeri or Greek, whatever the text around it is. */
const TELLING_LETTER = /[ıİşŞğĞəƏ\p{Script=Greek}]/u;

const tailored = memo<string | undefined>();

/** The locale, if it has rules of its own. */
function withOwnRules(tag: string, context: Context): string | undefined {
  if (tag === "en") return undefined;
  return tailored(tag, context, () => {
    const locale = localeOf(undefined, context, tag);
    return upper(PROBE, locale) === upper(PROBE) && lower(PROBE, locale) === lower(PROBE) ? undefined : locale;
  });
}

/** Changes the case of the author's words by the language of the text, and that of data by the reader's. */
export function recased(text: string, change: Recase, context: Context, isAuthors = false): string {
  const plain = change(text);
  const { library } = context as State;
  if (library.engine.isShopify) return plain;
  const readers = withOwnRules(context.locale, context);
  const authors = withOwnRules(context.textLocale, context);
  if (readers === undefined && authors === undefined) return plain;

  context.spend(text.length);
  // A result that the template quotes is a key to compare, as when "PREMIUM" is lowered to meet "premium".
  const isKey = change === lower && library.quoted.has(plain);
  if (isKey || IDENTIFIER.test(text) || ENGLISH_DATE.test(text)) return plain;
  if (TELLING_LETTER.test(text)) return change(text, readers ?? authors);
  return change(text, isAuthors || library.quoted.has(text) ? authors : readers);
}
