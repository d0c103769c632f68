import { type Context, defineFilter } from "../../definitions.js";
import { BadValue } from "../../problems.js";
import { characterCount, characters } from "../../values/characters.js";
import { order } from "../../values/compare.js";
import { isRecord } from "../../values/kinds.js";
import { itemsOf } from "../arguments.js";

const data = { stock: { pears: 4, figs: 9 } };

function pairsOf(value: unknown, context: Context): [string, unknown][] {
  if (isRecord(value)) {
    const keys = Object.keys(value);
    context.spend(keys.length * 4);
    return keys.map((key) => [key, context.get(value, key)]);
  }
  if (context.strict) throw new BadValue("is not an object");
  return [];
}

export const pairFilters = {
  items: defineFilter({
    summary: "An object as a list of key and value pairs.",
    example: { template: "{% assign all = stock | items %}{{ all[0][0] }} {{ all[0][1] }}", data, result: "pears 4" },
    input: "any",
    run: (value, _, context) => pairsOf(value, context),
  }),
  dictsort: defineFilter({
    summary: "As `items`, sorted by key.",
    example: { template: "{% assign all = stock | dictsort %}{{ all[0][0] }}", data, result: "figs" },
    input: "any",
    run: (value, _, context) => pairsOf(value, context).sort(([a], [b]) => order(a, b, context) ?? 0),
  }),
};

export const hasKey = defineFilter({
  summary: "Whether an object has a key.",
  example: { template: '{{ stock | object.has_key "figs" }}', data, result: "true" },
  input: "any",
  parameters: [{ name: "key", type: "text" }],
  run: (value, [key]) => isRecord(value) && Object.hasOwn(value, key),
});

export const length = defineFilter({
  summary: "The number of characters, items or keys, and 0 for any other value.",
  example: { template: "{{ stock | length }}", data, result: "2" },
  input: "any",
  run(value, _, context) {
    if (typeof value === "string") return characterCount(value, context);
    if (Array.isArray(value)) return value.length;
    return isRecord(value) ? pairsOf(value, context).length : 0;
  },
});

export const reverseAnything = defineFilter({
  summary: "Reverses text or a list.",
  example: { template: '{{ "drawer" | reverse }}', result: "reward" },
  input: "any",
  selects: "list",
  run: (value, _, context) =>
    typeof value === "string" ? characters(value, context).reverse().join("") : itemsOf(value, context).toReversed(),
});
