import { type Context, defineFilter, type FilterDefinition } from "../../definitions.js";
import { equals } from "../../values/compare.js";
import { isNil, isTruthy } from "../../values/kinds.js";
import { toPlain, toText } from "../../values/text.js";
import { keyOfItem } from "../arguments.js";
import { readPath } from "./paths.js";

const data = {
  teas: [
    { name: "Assam", kind: "black", price: 6 },
    { name: "Sencha", kind: "green", price: 9 },
    { name: "Keemun", kind: "black", price: 12 },
  ],
};

const EXPRESSION = [
  { name: "variable", type: "text" },
  { name: "expression", type: "text" },
] as const;

const KEY = { name: "key", type: "text" } as const;

function byExpression(
  described: Pick<FilterDefinition, "summary" | "example" | "selects">,
  pick: (items: readonly unknown[], holds: (item: unknown) => boolean) => unknown,
): FilterDefinition {
  return defineFilter({
    ...described,
    input: "list",
    parameters: EXPRESSION,
    dynamic: true,
    run: (items, [variable, expression], context) =>
      pick(items, (item) => isTruthy(context.evaluate(expression, { [variable]: item }))),
  });
}

interface Group {
  name: unknown;
  items: unknown[];
}

function groups(items: readonly unknown[], nameOf: (item: unknown) => unknown, context: Context): Group[] {
  const found = new Map<string, Group>();
  for (const item of items) {
    const name = nameOf(item);
    const identity = JSON.stringify(toPlain(name, context));
    const group = found.get(identity) ?? { name, items: [] };
    found.set(identity, group);
    group.items.push(item);
  }
  return [...found.values()];
}

export const listQueryFilters = {
  where_exp: byExpression(
    {
      summary: "The items for which a condition holds.",
      example: { template: '{{ teas | where_exp: "t", "t.price < 10" | size }}', data, result: "2" },
      selects: "list",
    },
    (items, holds) => items.filter(holds),
  ),
  reject_exp: byExpression(
    {
      summary: "The items for which a condition does not hold.",
      example: { template: '{{ teas | reject_exp: "t", "t.price < 10" | size }}', data, result: "1" },
      selects: "list",
    },
    (items, holds) => items.filter((item) => !holds(item)),
  ),
  find_exp: byExpression(
    {
      summary: "The first item for which a condition holds.",
      example: { template: '{% assign t = teas | find_exp: "t", "t.price > 6" %}{{ t.name }}', data, result: "Sencha" },
      selects: "item",
    },
    (items, holds) => items.find(holds),
  ),
  find_index_exp: byExpression(
    {
      summary: "The position of the first item for which a condition holds, counted from 0.",
      example: { template: '{{ teas | find_index_exp: "t", "t.price > 6" }}', data, result: "1" },
    },
    (items, holds) => {
      const index = items.findIndex(holds);
      return index < 0 ? undefined : index;
    },
  ),
  has_exp: byExpression(
    {
      summary: "Whether a condition holds for any item.",
      example: { template: '{{ teas | has_exp: "t", "t.price > 20" }}', data, result: "false" },
    },
    (items, holds) => items.some(holds),
  ),

  group_by: defineFilter({
    summary: "Groups items by a key or path. Each group has a `name` and its `items`.",
    example: { template: '{{ teas | group_by: "kind" | map: "name" | join: "," }}', data, result: "black,green" },
    input: "list",
    parameters: [KEY],
    run: (items, [key], context) => groups(items, (item) => readPath(item, key, context), context),
  }),

  group_by_exp: defineFilter({
    summary: "As `group_by`, by the value of an expression.",
    example: {
      template: '{{ teas | group_by_exp: "t", "t.name | size" | map: "name" | join: "," }}',
      data,
      result: "5,6",
    },
    input: "list",
    parameters: EXPRESSION,
    dynamic: true,
    run: (items, [variable, expression], context) =>
      groups(items, (item) => context.evaluate(expression, { [variable]: item }), context),
  }),
};

export const whereNot = defineFilter({
  summary: "The items whose key does not have a value.",
  example: { template: '{{ teas | where_not: "kind", "black" | map: "name" | join }}', data, result: "Sencha" },
  input: "list",
  parameters: [KEY, { name: "value", type: "any", optional: true }],
  selects: "list",
  run: (items, [key, value], context) =>
    items.filter((item) => {
      const found = keyOfItem(item, key, context);
      return isNil(value) ? !isTruthy(found) : !equals(found, value, context);
    }),
});

export const uniqueByKey = defineFilter({
  summary: "The first item for each value of a key.",
  example: { template: '{{ teas | json_array_uniq: "kind" | size }}', data, result: "2" },
  input: "list",
  parameters: [KEY],
  selects: "list",
  run: (items, [key], context) =>
    groups(items, (item) => keyOfItem(item, key, context), context).map((group) => group.items[0]),
});

function membership(quantifier: "some" | "every", summary: string, template: string, result: string): FilterDefinition {
  return defineFilter({
    summary,
    example: { template, data: { tags: ["Trial", "Webinar"] }, result },
    input: "list",
    parameters: [{ name: "names", type: "rest" }],
    // A person with no tags has none of them: that is an answer, not missing data.
    fallback: true,
    run(items, [names], context) {
      const held = new Set(items.map((item) => toText(item, context)));
      return names[quantifier]((name) => held.has(toText(name, context)));
    },
  });
}

export const setFilters = {
  setContains: membership(
    "some",
    "Whether a list holds any of the names, in the same letter case.",
    "{{ tags | setContains: 'Paid', 'Trial' }}",
    "true",
  ),
  setContainsAll: membership(
    "every",
    "Whether a list holds all of the names.",
    "{{ tags | setContainsAll: 'Paid', 'Trial' }}",
    "false",
  ),
};
