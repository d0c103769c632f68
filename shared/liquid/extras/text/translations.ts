import { type Context, defineFilter } from "../../definitions.js";
import type { Translation } from "../../dialects/options.js";
import { BadValue } from "../../problems.js";
import { entryOf, optionsOf } from "../arguments.js";
import { closestLocale, INTL_STEPS, localeOf, memo, normalizeTag } from "../locale.js";
import { pluralCategory } from "./plurals.js";

const LAST_RESORT = "en";

const closestTags = memo<string>();

function inside(translation: Translation | undefined, key: string): Translation | undefined {
  return typeof translation === "object" ? entryOf(translation, key) : undefined;
}

/** Looks in the locale, then in the closest one, in its language, and in English. A dotted key may name nested groups. */
function find(key: string, locale: string, context: Context): { found: Translation; tag: string } {
  const catalogues = Object.entries(optionsOf(context).translations ?? {});
  const wanted = normalizeTag(locale).toLowerCase();
  const tags = catalogues.map(([name]) => normalizeTag(name).toLowerCase());
  const closest = closestTags(`${wanted} ${tags.join()}`, context, () => closestLocale(wanted, tags) ?? wanted);
  for (const tag of [wanted, closest, wanted.replace(/-.*/, ""), LAST_RESORT]) {
    const catalogue = catalogues[tags.indexOf(tag)]?.[1];
    const found = inside(catalogue, key) ?? key.split(".").reduce<Translation | undefined>(inside, catalogue);
    if (found !== undefined) return { found, tag };
  }
  throw new BadValue(`has no translation in "${locale.slice(0, 20)}"`, {
    hint: "Add the key to that locale's file in templates/_translations.",
  });
}

function translate(key: string, locale: string | undefined, context: Context, count?: number): string {
  const { found, tag } = find(key, locale ?? context.locale, context);
  if (count === undefined) {
    if (typeof found === "string") return found;
    throw new BadValue("names a group of translations", { hint: "For plural forms, use lcc with a number." });
  }
  const category = pluralCategory(count, localeOf(tag, context), context);
  const forms = [
    count === 0 ? inside(found, "zero") : undefined,
    inside(found, category),
    inside(found, "other"),
    found,
  ];
  const form = forms.find((candidate) => typeof candidate === "string");
  if (form === undefined) throw new BadValue(`has no "${category}" or "other" form in "${tag}"`);
  return form.replaceAll("%{count}", String(count));
}

const LOCALE = { name: "locale", type: "text", optional: true } as const;
const COUNT = { name: "count", type: "float" } as const;

export const translationFilters = {
  lc: defineFilter({
    summary: "The translation of a key, in the render's locale or the given one.",
    example: { template: '{{ "greeting" | lc: "et" }}', result: "Tere" },
    input: "text",
    parameters: [LOCALE],
    cost: INTL_STEPS,
    run: (key, [locale], context) => translate(key, locale, context),
  }),
  lcc: defineFilter({
    summary: "As `lc`, in the plural form for a number, which replaces `%{count}`.",
    example: { template: '{{ "seats" | lcc: 3 }}', result: "3 seats" },
    input: "text",
    parameters: [COUNT, LOCALE],
    cost: 2 * INTL_STEPS,
    run: (key, [count, locale], context) => translate(key, locale, context, count),
  }),
  lce: defineFilter({
    summary: "As `lc`, in the editor's locale.",
    example: { template: '{{ "greeting" | lce }}', result: "Hello" },
    input: "text",
    cost: INTL_STEPS,
    run: (key, _, context) => translate(key, optionsOf(context).editorLocale, context),
  }),
  lcce: defineFilter({
    summary: "As `lcc`, in the editor's locale.",
    example: { template: '{{ "seats" | lcce: 1 }}', result: "One seat" },
    input: "text",
    parameters: [COUNT],
    cost: 2 * INTL_STEPS,
    run: (key, [count], context) => translate(key, optionsOf(context).editorLocale, context, count),
  }),
};
