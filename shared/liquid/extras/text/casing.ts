import { type Context, defineFilter, type Documented, type FilterDefinition } from "../../definitions.js";
import { capitalize, lower, type Recase, recased, upperFirst } from "../../render/casing.js";
import { betweenTags, hasTags } from "../../render/roles.js";
import type { Markup } from "../../values/markup.js";

/** Abbreviations in company names that are written in capitals. */
const COMPANY_ABBREVIATIONS = new Set("LLC LLP LP PLC PLLC PC AG BV NV USA UK II III IV".split(" "));

/** An apostrophe inside a word does not start a new one. */
const WORD = /[\p{L}\p{N}][\p{L}\p{N}\p{M}'’]*/gu;

/** Counts a call for each word, which is slower than the engine's charge for the text's length. */
export function spendOnWords(text: string, context: Context): void {
  context.spend(text.length);
}

function recasing(recase: Recase, documented: Documented): FilterDefinition {
  const change = (text: string, context: Context): string => {
    spendOnWords(text, context);
    return recased(text, recase, context);
  };
  return defineFilter({
    ...documented,
    input: "text",
    markup: "keeps",
    usesTextLocale: true,
    run: (text, _, context) => change(text, context),
    runOnMarkup: (input, _, context) =>
      hasTags(input) ? betweenTags(input as Markup, (text) => change(text, context)) : undefined,
  });
}

const inEach =
  (pattern: RegExp, change: Recase): Recase =>
  (text, locale) =>
    text.replace(pattern, (word) => change(word, locale));
const companyWord: Recase = (word, locale) =>
  COMPANY_ABBREVIATIONS.has(word.toUpperCase()) ? word.toUpperCase() : capitalize(word, locale);
const asciiLower = (text: string): string => text.replace(/[A-Z]+/g, (run) => run.toLowerCase());
const asciiUpper = (text: string): string => text.replace(/[a-z]+/g, (run) => run.toUpperCase());

export const titlecase = recasing(inEach(WORD, capitalize), {
  summary: "Starts each word with a capital and lowers the rest.",
  example: { template: '{{ "mary-jane WATSON" | titlecase }}', result: "Mary-Jane Watson" },
});

export const sentencecase = recasing(
  (text, locale) => inEach(/[\p{L}\p{N}]/u, upperFirst)(lower(text, locale), locale),
  {
    summary: "Starts the first word with a capital and lowers the rest.",
    example: { template: '{{ "¡SALE Ends Friday!" | sentencecase }}', result: "¡Sale ends friday!" },
  },
);

export const capitalizeWords = recasing(inEach(/\S+/g, upperFirst), {
  summary: "Starts each word with a capital and leaves the rest as it is.",
  example: { template: '{{ "new USB hub" | capitalize }}', result: "New USB Hub" },
});

export const capitalizeFirst = recasing(upperFirst, {
  summary: "Makes the first character a capital and leaves the rest as it is.",
  example: { template: '{{ "new USB hub" | capitalize }}', result: "New USB hub" },
});

export const asciiCasingFilters = {
  lower: recasing(asciiLower, {
    summary: "Lowers the letters A to Z.",
    example: { template: '{{ "TEA Time" | lower }}', result: "tea time" },
  }),
  upper: recasing(asciiUpper, {
    summary: "Makes capitals of the letters a to z.",
    example: { template: '{{ "tea time" | upper }}', result: "TEA TIME" },
  }),
  capitalize: recasing((text) => asciiUpper(text.slice(0, 1)) + asciiLower(text.slice(1)), {
    summary: "Makes the first letter a capital and lowers the rest, for A to Z only.",
    example: { template: '{{ "tEA TIME" | capitalize }}', result: "Tea time" },
  }),
};

export const companyCase = recasing((text, locale) => inEach(WORD, companyWord)(text.trim(), locale), {
  summary: "Trims a company's name and gives it title case, keeping abbreviations such as LLC in capitals.",
  example: { template: '{{ " NORTHWIND llp " | cast_titlecase }}', result: "Northwind LLP" },
});

export const possessive = defineFilter({
  summary: "Adds 's to a name, or only the apostrophe after an s.",
  example: { template: '{{ "Northwind" | cast_apostrophe }}', result: "Northwind's" },
  input: "text",
  markup: "keeps",
  run(text) {
    const name = text.trimEnd();
    if (name === "") return name;
    return /s$/i.test(name) ? `${name}'` : `${name}'s`;
  },
});
