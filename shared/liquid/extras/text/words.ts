import { type Context, defineFilter } from "../../definitions.js";
import { concatenate } from "../../filters/parts.js";
import { toText } from "../../values/text.js";
import { inRange } from "../arguments.js";
import { plainText } from "../web/html-text.js";
import { spendOnWords } from "./casing.js";

const CJK = "\\p{Script=Han}\\p{Script=Hiragana}\\p{Script=Katakana}\\p{Script=Hangul}";
const CJK_CHARACTER_OR_WORD = new RegExp(`[${CJK}]|[^\\s${CJK}]+`, "gu");

function countWords(text: string, context: Context, word = /\S+/g): number {
  spendOnWords(text, context);
  return text.match(word)?.length ?? 0;
}

/** The items, with what English puts between them. */
function sentence(items: readonly unknown[], connector: unknown): unknown[] {
  const beforeLast = [items.length > 2 ? ", " : " ", connector, " "];
  return items.flatMap((item, index) => {
    if (index === 0) return [item];
    return index === items.length - 1 ? [...beforeLast, item] : [", ", item];
  });
}

export const wordFilters = {
  number_of_words: defineFilter({
    summary: 'Counts words. With `"cjk"` or `"auto"`, each Chinese, Japanese or Korean character is one.',
    example: { template: '{{ "Ready when you are" | number_of_words }}', result: "4" },
    input: "text",
    parameters: [{ name: "mode", type: "text", optional: true }],
    run: (text, [mode], context) =>
      countWords(text, context, mode === "cjk" || mode === "auto" ? CJK_CHARACTER_OR_WORD : undefined),
  }),

  normalize_whitespace: defineFilter({
    summary: "Turns each run of white space into one space.",
    example: { template: '{{ "wide   gap" | normalize_whitespace }}', result: "wide gap" },
    input: "text",
    markup: "keeps",
    run: (text) => text.replace(/\s+/g, " "),
  }),

  squish: defineFilter({
    summary: "As `normalize_whitespace`, and trims both ends.",
    example: { template: '[{{ "  wide   gap " | squish }}]', result: "[wide gap]" },
    input: "text",
    markup: "keeps",
    run: (text) => text.replace(/\s+/g, " ").trim(),
  }),

  array_to_sentence_string: defineFilter({
    summary: "Joins a list as English does, with a word before the last item.",
    example: {
      template: '{{ sizes | array_to_sentence_string: "or" }}',
      data: { sizes: ["S", "M", "L"] },
      result: "S, M, or L",
    },
    input: "list",
    parameters: [{ name: "connector", type: "text", default: "and", printed: true }],
    run(list, [connector], context) {
      const items = list.map((item) => toText(item, context));
      context.reserve(items.reduce((size, item) => size + item.length, 0));
      return sentence(items, connector).join("");
    },
    runOnMarkup: (items, [connector], context) => concatenate(sentence(items as unknown[], connector), context),
  }),
};

export const readingMinutes = defineFilter({
  summary: "Whole minutes that it takes to read text or HTML, and at least one.",
  example: { template: '{{ "<p>one two three four five six</p>" | reading_minutes: 2 }}', result: "3" },
  input: "text",
  parameters: [{ name: "words_per_minute", type: "float", default: 256 }],
  run(html, [rate], context) {
    const words = countWords(plainText(html, context), context);
    return Math.max(1, Math.floor(words / inRange(rate, 1, Infinity, "words_per_minute")));
  },
});
