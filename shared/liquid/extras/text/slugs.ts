import { defineFilter } from "../../definitions.js";
import { choose } from "../arguments.js";
import { spendOnWords } from "./casing.js";

const NOT_ALPHANUMERIC = /[^\p{L}\p{M}\p{Nd}]+/gu;

/** What each mode turns into a hyphen. */
const SEPARATORS: Readonly<Record<string, RegExp | null>> = {
  none: null,
  raw: /\s+/g,
  default: NOT_ALPHANUMERIC,
  pretty: /[^\p{L}\p{M}\p{Nd}._~!$&'()+,;=@]+/gu,
  ascii: /[^A-Za-z0-9]+/g,
  latin: NOT_ALPHANUMERIC,
};

/** Latin letters that are not a plain letter with an accent. */
const LIGATURES: Readonly<Record<string, string>> = {
  ...{ ß: "ss", æ: "ae", œ: "oe", ø: "o", đ: "d", ð: "d", þ: "th", ł: "l", ħ: "h", ı: "i" },
  ...{ ẞ: "SS", Æ: "AE", Œ: "OE", Ø: "O", Đ: "D", Ð: "D", Þ: "TH", Ł: "L", Ħ: "H" },
};

function withoutAccents(text: string): string {
  return text
    .normalize("NFD")
    .replace(/(\p{Script=Latin})\p{M}*/gu, (_, letter: string) => LIGATURES[letter] ?? letter)
    .normalize("NFC");
}

function hyphenate(text: string, separators: RegExp): string {
  return text.replace(separators, "-").replace(/^-|-$/g, "");
}

export function latinSlug(text: string): string {
  return hyphenate(withoutAccents(text), NOT_ALPHANUMERIC).toLowerCase();
}

export const slugify = defineFilter({
  summary: "Makes a slug for a URL. The mode is `default`, `pretty`, `ascii`, `latin`, `raw` or `none`.",
  example: { template: '{{ "Crème brûlée, for 2!" | slugify: "latin" }}', result: "creme-brulee-for-2" },
  input: "text",
  parameters: [
    { name: "mode", type: "text", default: "default" },
    { name: "keep_case", type: "boolean", default: false },
  ],
  run(text, [mode, keepCase], context) {
    spendOnWords(text, context);
    const separators = choose(SEPARATORS, mode, "mode");
    const letters = mode === "latin" ? withoutAccents(text) : text;
    const slug = separators ? hyphenate(letters, separators) : letters;
    return keepCase ? slug : slug.toLowerCase();
  },
});

export const parameterize = defineFilter({
  summary: "Makes a lower-case slug without accents.",
  example: { template: '{{ "Søndag på øya" | parameterize }}', result: "sondag-pa-oya" },
  input: "text",
  run(text, _, context) {
    spendOnWords(text, context);
    return latinSlug(text);
  },
});

export const compactSlug = defineFilter({
  summary: "Makes a slug: spaces and underscores become hyphens, and all else but a to z and digits is dropped.",
  example: { template: '{{ "What\'s new_in v2.1?" | slugify }}', result: "whats-new-in-v21" },
  input: "text",
  run(text, _, context) {
    spendOnWords(text, context);
    return hyphenate(text.replace(/[^\w\s-]+/g, ""), /[\s_-]+/g).toLowerCase();
  },
});

export const kebab = defineFilter({
  summary: "Makes a slug as WordPress does: without accents or punctuation, and with hyphens for spaces and dots.",
  example: { template: '{{ "Zoë\'s café v2.1" | kebab }}', result: "zoes-cafe-v2-1" },
  input: "text",
  run(text, _, context) {
    spendOnWords(text, context);
    const kept = withoutAccents(text).replace(/[^\p{L}\p{M}\p{Nd}\s_.–—-]+/gu, "");
    return hyphenate(kept, /[\s.–—-]+/g).toLowerCase();
  },
});
