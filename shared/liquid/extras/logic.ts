import { type Context, defineFilter } from "../definitions.js";
import type { Data } from "../options.js";
import { standardOf } from "../render/missing.js";
import { equals } from "../values/compare.js";
import { isBlank, isEmpty, isNil, isTruthy } from "../values/kinds.js";
import { isNumeric, toFloat } from "../values/numbers.js";
import { toText } from "../values/text.js";
import { entryOf, unwrap } from "./arguments.js";

// These choose between values as a condition does, so a missing input is an answer and not a failure.

const settingValue = (setting: unknown, context: Context): unknown => unwrap(setting, ["value"], context);

export function spellsTrue(value: unknown): boolean {
  return value === true || value === "true";
}

function isTruthyInPhp(value: unknown): boolean {
  return isNumeric(value) ? toFloat(value) !== 0 : isTruthy(value) && !isEmpty(value) && value !== "0";
}

function matching(value: unknown, cases: Data, context: Context): unknown {
  if (isNil(value)) return entryOf(cases, "default");
  const text = toText(value, context);
  const name = Object.keys(cases).find((key) => key === text || equals(value, key, context));
  return entryOf(cases, name ?? "default");
}

export const choiceFilters = {
  if: defineFilter({
    summary: 'Gives `then` or `else`. Missing data, false, 0, "0" and empty values choose `else`.',
    example: { template: '{{ 0 | if: "In stock", "Sold out" }}', result: "Sold out" },
    input: "any",
    parameters: [
      { name: "then", type: "choice" },
      { name: "else", type: "choice", default: "" },
    ],
    fallback: true,
    run: (condition, [then, otherwise]) => (isTruthyInPhp(condition) ? then : otherwise),
  }),

  match: defineFilter({
    summary: "Gives the argument that the value names, or else `default`.",
    example: { template: '{{ "gold" | match: gold: "20%", silver: "10%", default: "5%" }}', result: "20%" },
    input: "any",
    parameters: [{ name: "cases", type: "keywords" }],
    fallback: true,
    run: (value, [cases], context) => matching(value, cases, context),
    runOnMarkup: (value, [cases], context) => matching(value, cases as Data, context),
  }),
};

export const conditionalTextFilters = {
  if_true: defineFilter({
    summary: "Gives a value if the input is truthy, and otherwise nothing.",
    example: { template: '{{ member | if_true: "Free delivery" }}', data: { member: true }, result: "Free delivery" },
    input: "any",
    parameters: [{ name: "value", type: "choice" }],
    fallback: true,
    run: (condition, [value]) => (isTruthy(condition) ? value : ""),
  }),

  append_if: defineFilter({
    summary: "Appends text if a condition is truthy.",
    example: { template: '{{ "Kettle" | append_if: new, " (new)" }}', data: { new: true }, result: "Kettle (new)" },
    input: "text",
    parameters: [
      { name: "condition", type: "choice" },
      { name: "suffix", type: "text" },
    ],
    markup: "keeps",
    run: (text, [condition, suffix]) => (isTruthy(standardOf(condition)) ? text + suffix : text),
  }),

  "true?": defineFilter({
    summary: 'Whether a value, or an object\'s `value`, is true or "true".',
    example: { template: '{{ "true" | true? }}', result: "true" },
    input: "any",
    fallback: true,
    run: (value, _, context) => spellsTrue(settingValue(value, context)),
  }),

  "false?": defineFilter({
    summary: 'Whether a value, or an object\'s `value`, is false or "false".',
    example: { template: '{{ "no" | false? }}', result: "false" },
    input: "any",
    fallback: true,
    run(setting, _, context) {
      const value = settingValue(setting, context);
      return value === false || value === "false";
    },
  }),
};

export const settingFilters = {
  setting_value: defineFilter({
    summary: "An object's `value`, or any other input as it is.",
    example: { template: "{{ theme | setting_value }}", data: { theme: { value: "dark" } }, result: "dark" },
    input: "any",
    run: (setting, _, context) => settingValue(setting, context),
  }),

  add_class: defineFilter({
    summary: "Joins CSS classes, leaving out blank ones.",
    example: { template: '{{ "tile" | add_class: "wide" | add_class: "" }}', result: "tile wide" },
    input: "any",
    parameters: [{ name: "classes", type: "rest" }],
    run: (first, [others], context) =>
      [first, ...others]
        .filter((name) => !isBlank(name))
        .map((name) => toText(name, context).trim())
        .join(" "),
  }),
};

export const defaultKeepingEmpty = defineFilter({
  summary: "A fallback for missing data or false. Empty text stays as it is.",
  example: { template: '[{{ "" | default: "none" }}]', result: "[]" },
  input: "choice",
  parameters: [{ name: "fallback", type: "choice", default: "" }],
  fallback: true,
  constantTime: true,
  run: (value, [fallback]) => (isTruthy(value) ? value : fallback),
});
