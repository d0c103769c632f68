import { type Context, defineFilter, type Documented, type FilterDefinition } from "../definitions.js";
import { toHtml } from "../escaping/output.js";
import { BadValue } from "../problems.js";
import { endOf, sizeOf } from "../render/keys.js";
import { hasTags, markResult, visibleText } from "../render/roles.js";
import { characterCount, sliceCharacters } from "../values/characters.js";
import { equals, order } from "../values/compare.js";
import { isNil, isRecord, Range } from "../values/kinds.js";
import { toList } from "../values/lists.js";
import { Markup } from "../values/markup.js";
import { toPlain, toText } from "../values/text.js";
import { hasKeys, keyOf } from "./items.js";
import { concatenate, withoutStub } from "./parts.js";

const OPTIONAL_KEY = [{ name: "key", type: "any", optional: true }] as const;

function about(summary: string, pipeline: string, result: string, sizes: unknown[] = ["S", "M", "L"]): Documented {
  return { summary, example: { template: `{{ sizes | ${pipeline} }}`, data: { sizes }, result } };
}

/** A filter that arranges a list by its items, or by one key of each. */
function arranger(
  documented: Documented,
  arrange: (entries: { item: unknown; by: unknown }[], context: Context) => { item: unknown }[],
): FilterDefinition {
  return defineFilter({
    ...documented,
    input: "list",
    parameters: OPTIONAL_KEY,
    sparse: true,
    selects: "list",
    run(items, [key], context) {
      if (key !== undefined && !items.every(hasKeys)) return undefined;
      const entries = items.map((item) => ({ item, by: key === undefined ? item : keyOf(item, key, context) }));
      return arrange(entries, context).map(({ item }) => item);
    },
  });
}

/** Nil goes last. */
function sorter(documented: Documented, sortKey: (value: unknown, context: Context) => unknown): FilterDefinition {
  return arranger(documented, (entries, context) => {
    context.spend(Math.ceil(entries.length * Math.log2(entries.length + 1)));
    for (const entry of entries) entry.by = isNil(entry.by) ? undefined : sortKey(entry.by, context);
    return entries.sort(({ by: a }, { by: b }) => {
      if (a === undefined || b === undefined) return Number(a === undefined) - Number(b === undefined);
      const sign = order(a, b, context) ?? (equals(a, b, context) ? 0 : undefined);
      if (sign === undefined) throw new BadValue("has items that cannot be put in order");
      return sign;
    });
  });
}

/** The same for any two values that are equal. */
function identity(value: unknown, context: Context): string {
  const sorted = (_: string, item: unknown): unknown =>
    isRecord(item) ? Object.fromEntries(Object.entries(item).sort(([a], [b]) => (a < b ? -1 : 1))) : item;
  if (typeof value === "bigint") return String(value);
  context.spend(4);
  return JSON.stringify(toPlain(value, context), sorted);
}

function end(documented: Documented, which: 0 | -1): FilterDefinition {
  return defineFilter({
    ...documented,
    input: "any",
    sparse: true,
    selects: "item",
    run: (value, _, context) => endOf(value, which, context),
  });
}

function slice(value: unknown, start: number, wanted: number | undefined, context: Context): string | unknown[] {
  const whole = Array.isArray(value) ? value : toText(value, context);
  const size = (): number => (typeof whole === "string" ? characterCount(whole, context) : whole.length);
  const from = start < 0 ? start + size() : start;
  const length = wanted ?? 1;
  const [first, last] = from < 0 || length < 0 ? [0, 0] : [from, from + length];
  return typeof whole === "string" ? sliceCharacters(whole, first, last, context) : whole.slice(first, last);
}

export const listFilters = {
  size: defineFilter({
    ...about("How many items, characters or keys a value has.", "size", "3"),
    input: "any",
    sparse: true,
    run(value, _, context) {
      const size = sizeOf(value, context);
      if (size === undefined && context.strict && !isNil(value)) throw new BadValue("is not a list, an object or text");
      return size ?? 0;
    },
  }),
  first: end(about("The first item.", "first", "S"), 0),
  last: end(about("The last item.", "last", "L"), -1),
  join: defineFilter({
    ...about("Makes text of a list, with a separator between the items.", 'join: ", "', "S, M, L"),
    input: "list",
    parameters: [{ name: "separator", type: "text", default: " ", printed: true }],
    run(items, [separator], context) {
      const texts = items.map((item) => toText(item, context));
      context.reserve(texts.reduce((size, text) => size + text.length + separator.length, -separator.length));
      return texts.join(separator);
    },
    runOnMarkup: (items, [separator], context) =>
      concatenate(
        (items as unknown[]).flatMap((item, index) => (index > 0 ? [separator, item] : [item])),
        context,
      ),
  }),
  slice: defineFilter({
    ...about("Part of a list or a text. A negative start counts from the end.", 'slice: 1, 2 | join: ","', "M,L"),
    input: "any",
    parameters: [
      { name: "start", type: "integer" },
      { name: "length", type: "integer", optional: true },
    ],
    sparse: true,
    selects: "list",
    run: (value, [start, length], context) => slice(value, start, length, context),
    runOnMarkup(value, args, context) {
      if (!(value instanceof Markup)) return undefined;
      const [start, length] = args as [number, number | undefined];
      const onHtml = hasTags(value);
      const piece = slice(onHtml ? toHtml(value) : visibleText(value), start, length, context) as string;
      return markResult(onHtml ? withoutStub(piece) : piece, "keeps", value, onHtml);
    },
  }),
  concat: defineFilter({
    ...about("Adds the items of another list.", "concat: sizes | size", "6"),
    input: "list",
    parameters: [{ name: "list", type: "any" }],
    sparse: true,
    selects: "list",
    run(items, [more], context) {
      if (more instanceof Range) return items.concat(toList(more, context));
      if (!Array.isArray(more)) throw new BadValue("is not a list", { parameter: "list" });
      return items.concat(more);
    },
  }),
  reverse: defineFilter({
    ...about("Reverses a list.", 'reverse | join: ","', "L,M,S"),
    input: "list",
    sparse: true,
    selects: "list",
    run: (items) => items.toReversed(),
  }),
  compact: arranger(
    about("Drops the items that are nil, or whose key is.", 'compact | join: ","', "S,L", ["S", null, "L"]),
    (entries) => entries.filter(({ by }) => !isNil(by)),
  ),
  uniq: arranger(
    about("Drops repeated items, or those with a repeated key.", 'uniq | join: ","', "S,L", ["S", "L", "S"]),
    (entries, context) => {
      const seen = new Set<string>();
      return entries.filter(({ by }) => seen.size < seen.add(identity(by, context)).size);
    },
  ),
  sort: sorter(
    about("Sorts a list, by a key if one is given. Capitals come first.", 'sort | join: ","', "L,M,S"),
    (value) => value,
  ),
  sort_natural: sorter(
    about("Sorts as text, ignoring case.", 'sort_natural | join: ","', "l,M,s", ["s", "M", "l"]),
    (value, context) => {
      const text = toText(value, context);
      context.spend(text.length >> 4);
      return context.strict ? text.toLowerCase() : text.replace(/[A-Z]+/g, (capitals) => capitals.toLowerCase());
    },
  ),
};
