import { type Context, defineFilter } from "../../definitions.js";
import { type Numeric, numberText, toFloat } from "../../values/numbers.js";
import { entryOf } from "../arguments.js";
import { INTL_STEPS, localeOf, memo } from "../locale.js";

const IRREGULAR: Readonly<Record<string, string>> = {
  ...{ person: "people", child: "children", man: "men", woman: "women", foot: "feet", tooth: "teeth", mouse: "mice" },
  ...{ half: "halves", shelf: "shelves", leaf: "leaves", life: "lives", knife: "knives", hero: "heroes" },
  ...{ quiz: "quizzes", series: "series", species: "species", sheep: "sheep", fish: "fish", news: "news" },
};

const FORMS = [
  { name: "singular", type: "text", printed: true },
  { name: "plural", type: "text", printed: true, optional: true },
] as const;

const rules = memo<Intl.PluralRules>();

const categories = memo<readonly string[]>();

export function pluralCategory(count: number, locale: string, context: Context): Intl.LDMLPluralRule {
  return rules(locale, context, () => new Intl.PluralRules(locale)).select(count);
}

/** The text's language, unless the forms show that it is in another: English has no use for `few`. */
function localeOfForms(forms: Record<string, string | undefined>, context: Context): string {
  const fits = (locale: string): boolean => {
    const used = categories(locale, context, () => new Intl.PluralRules(locale).resolvedOptions().pluralCategories);
    return Object.keys(forms).every((category) => forms[category] === undefined || used.includes(category));
  };
  const ofText = localeOf(undefined, context, context.textLocale);
  return fits(ofText) ? ofText : ([localeOf(undefined, context)].find(fits) ?? ofText);
}

function englishPlural(phrase: string): string {
  const start = phrase.lastIndexOf(" ") + 1;
  const irregular = entryOf(IRREGULAR, phrase.slice(start).toLowerCase());
  // Every irregular plural keeps its first letter, and so its capital.
  if (irregular) return phrase.slice(0, start + 1) + irregular.slice(1);
  if (/[^aeiou]y$/i.test(phrase)) return `${phrase.slice(0, -1)}ies`;
  if (/sis$/i.test(phrase)) return `${phrase.slice(0, -2)}es`;
  return /(?:[sxz]|[cs]h)$/i.test(phrase) ? `${phrase}es` : `${phrase}s`;
}

function formFor(count: Numeric, singular: string, plural: string | undefined): string {
  return toFloat(count) === 1 ? singular : (plural ?? englishPlural(singular));
}

export const pluralize = defineFilter({
  summary: "The number, then the singular or the plural. Without a plural, the English one is worked out.",
  example: { template: '{{ 4 | pluralize: "berry" }}', result: "4 berries" },
  input: "number",
  parameters: FORMS,
  markup: "keeps",
  run: (count, [singular, plural]) => `${numberText(count)} ${formFor(count, singular, plural)}`,
});

export const pluralizeWord = defineFilter({
  summary: "The singular or the plural, without the number.",
  example: { template: '{{ 4 | pluralize_word: "is", "are" }}', result: "are" },
  input: "number",
  parameters: FORMS,
  markup: "keeps",
  run: (count, [singular, plural]) => formFor(count, singular, plural),
});

export const plural = defineFilter({
  summary:
    "Picks a form by the plural rules of the text's language: `zero`, `one`, `two`, `few`, `many`, or else `other`.",
  example: {
    template: '{{ 23 | plural: one: "plik", few: "pliki", other: "plików", locale: "pl" }}',
    result: "pliki",
  },
  input: "float",
  parameters: [
    { name: "one", type: "text", printed: true },
    { name: "other", type: "text", printed: true },
    { name: "zero", type: "text", printed: true, optional: true, keyword: true },
    { name: "two", type: "text", printed: true, optional: true, keyword: true },
    { name: "few", type: "text", printed: true, optional: true, keyword: true },
    { name: "many", type: "text", printed: true, optional: true, keyword: true },
    { name: "locale", type: "text", optional: true, keyword: true },
  ],
  markup: "keeps",
  usesTextLocale: true,
  cost: INTL_STEPS,
  run(count, [one, other, zero, two, few, many, locale], context) {
    if (count === 0 && zero !== undefined) return zero;
    const language = locale === undefined ? localeOfForms({ two, few, many }, context) : localeOf(locale, context);
    return { zero, one, two, few, many, other }[pluralCategory(count, language, context)] ?? other;
  },
});
