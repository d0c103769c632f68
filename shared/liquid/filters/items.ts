import { type Context, defineFilter, type Documented, type FilterDefinition } from "../definitions.js";
import { BadValue } from "../problems.js";
import type { State } from "../render/state.js";
import { characters, spendOnSearch } from "../values/characters.js";
import { equals } from "../values/compare.js";
import { add } from "../values/decimal.js";
import { Drop, isNil, isRecord, isTruthy } from "../values/kinds.js";
import { toList } from "../values/lists.js";
import { Markup } from "../values/markup.js";
import { type Numeric, toNumeric } from "../values/numbers.js";

// The filters that look at one key of each item of a list.

const isObject = (item: unknown): boolean => isRecord(item) || item instanceof Drop;

/** Whether Ruby can index a value: nil, true, false and floats have no keys. */
export function hasKeys(item: unknown): boolean {
  return isObject(item) || typeof item === "string" || item instanceof Markup || Number.isInteger(item);
}

/** Ruby's `item[key]`, which looks for a part of a text, and for a bit of an integer. */
export function keyOf(item: unknown, key: unknown, context: Context): unknown {
  if (isObject(item)) {
    const isOwn = item instanceof Drop || Object.hasOwn(item as object, typeof key === "string" ? key : "");
    return isOwn || typeof key === "number" ? context.get(item, key) : undefined;
  }
  if (typeof item === "string" || item instanceof Markup) {
    const text = item.toString();
    spendOnSearch(text, typeof key === "string" ? key : "", context);
    if (typeof key === "string") return text.includes(key) ? key : undefined;
    if (typeof key === "number") return characters(text, context).at(key);
  } else if (typeof item !== "number" || !Number.isInteger(item)) return undefined;
  else if (typeof key === "number") return Math.floor(item / 2 ** key) & 1;
  throw new BadValue("has an item that is not an object");
}

const SHOP = {
  items: [
    { name: "Tea", kind: "drink", price: 4 },
    { name: "Bun", kind: "food", price: 3 },
  ],
};

function about(summary: string, pipeline: string, result: string): Documented {
  return { summary, example: { template: `{{ items | ${pipeline} }}`, data: SHOP, result } };
}

const KEY_AND_VALUE = [
  { name: "key", type: "any" },
  { name: "value", type: "any", optional: true },
] as const;

/** Whether each item matches, up to the first that does if `stops`. Shopify gives up on an item that has no keys. */
function matches(
  items: readonly unknown[],
  [key, value]: readonly unknown[],
  stops: boolean,
  context: Context,
): boolean[] | undefined {
  const found: boolean[] = [];
  for (const item of isNil(key) ? [] : items) {
    if (!hasKeys(item)) return undefined;
    const held = keyOf(item, key, context);
    found.push(value === undefined ? isTruthy(held) : equals(held, value, context));
    if (stops && found.at(-1)) break;
  }
  return found;
}

function selector(documented: Documented, keeps: boolean): FilterDefinition {
  return defineFilter({
    ...documented,
    input: "list",
    parameters: KEY_AND_VALUE,
    selects: "list",
    run(items, args, context) {
      const found = matches(items, args, false, context);
      return found && items.filter((_, index) => found[index] === keeps);
    },
  });
}

function finder(
  documented: Documented & Pick<FilterDefinition, "selects">,
  answer: (index: number, items: readonly unknown[]) => unknown,
): FilterDefinition {
  return defineFilter({
    ...documented,
    input: "list",
    parameters: KEY_AND_VALUE,
    run(items, args, context) {
      const found = matches(items, args, true, context);
      return found && answer(found.indexOf(true), items);
    },
  });
}

export const itemFilters = {
  where: selector(
    about("Keeps the items whose key has a value, or is truthy.", 'where: "kind", "food" | map: "name" | join', "Bun"),
    true,
  ),
  reject: selector(
    about("Drops the items that `where` would keep.", 'reject: "kind", "food" | map: "name" | join', "Tea"),
    false,
  ),
  find: finder(
    {
      ...about("The first item that `where` would keep.", 'find: "kind", "food" | map: "price" | first', "3"),
      selects: "item",
    },
    (index, items) => items[index],
  ),
  find_index: finder(
    about("The position of the item that `find` gives, from 0.", 'find_index: "kind", "food"', "1"),
    (index) => (index < 0 ? undefined : index),
  ),
  has: finder(about("Whether `find` finds an item.", 'has: "kind", "food"', "true"), (index) => index >= 0),
  map: defineFilter({
    ...about("One key of each item.", 'map: "name" | join: ", "', "Tea, Bun"),
    input: "list",
    parameters: [{ name: "key", type: "any" }],
    sparse: true,
    needsKey: true,
    run(items, [key], context) {
      if (context.strict && items.some((item) => !isNil(item) && !isObject(item))) {
        throw new BadValue("has an item that is not an object");
      }
      const values = items.map((item) => keyOf(item, key, context) ?? null);
      if (context.strict) (context as State).noteMapped(values, items, key);
      return values;
    },
  }),
  sum: defineFilter({
    ...about("Adds up a list of numbers, or one key of each item.", 'sum: "price"', "7"),
    input: "list",
    parameters: [{ name: "key", type: "any", optional: true }],
    needsKey: true,
    run(items, [key], context) {
      const read = (item: unknown): unknown =>
        context.strict && isObject(item) ? (context.need(item, key) ?? 0) : keyOf(item, key, context);
      const values = key === undefined ? items : toList(items.map(read), context);
      context.spend(values.length * 2);
      return values.reduce<Numeric>((total, value) => add(total, toNumeric(value, context.strict)), 0);
    },
  }),
};
