import { type Context, defineFilter, type Example, type FilterDefinition } from "../../definitions.js";
import { inRange, itemsOf } from "../arguments.js";

const data = { sizes: ["S", "M", "L"] };
const COUNT = [{ name: "count", type: "integer", default: 1 }] as const;

const counted = (count: number): number => inRange(count, 0, Infinity, "count");

function adding(side: "start" | "end", example: Example): FilterDefinition {
  const run = (list: unknown, [item]: readonly unknown[], context: Context): unknown[] =>
    side === "end" ? [...itemsOf(list, context), item] : [item, ...itemsOf(list, context)];
  return defineFilter({
    summary: `A copy of a list with an item added at the ${side}.`,
    example,
    input: "any",
    parameters: [{ name: "item", type: "any" }],
    run,
    runOnMarkup: run,
  });
}

export const listEditingFilters = {
  push: adding("end", { template: '{{ sizes | push: "XL" | join: "," }}', data, result: "S,M,L,XL" }),
  unshift: adding("start", { template: '{{ sizes | unshift: "XS" | join: "," }}', data, result: "XS,S,M,L" }),
  pop: defineFilter({
    summary: "A copy of a list without its last items.",
    example: { template: '{{ sizes | pop | join: "," }}', data, result: "S,M" },
    input: "any",
    parameters: COUNT,
    selects: "list",
    run: (list, [count], context) => itemsOf(list, context).slice(0, -counted(count) || undefined),
  }),
  shift: defineFilter({
    summary: "A copy of a list without its first items.",
    example: { template: '{{ sizes | shift: 2 | join: "," }}', data, result: "L" },
    input: "any",
    parameters: COUNT,
    selects: "list",
    run: (list, [count], context) => itemsOf(list, context).slice(counted(count)),
  }),
};

export const limit = defineFilter({
  summary: "The first items of a list.",
  example: { template: '{{ sizes | limit: 2 | join: "," }}', data, result: "S,M" },
  input: "any",
  parameters: [{ name: "count", type: "integer" }],
  selects: "list",
  run: (list, [count], context) => itemsOf(list, context).slice(0, counted(count)),
});

export const sample = defineFilter({
  summary: "A random item of a list, or with a count above one, a list of that many. A retry draws the same.",
  example: { template: "{{ sizes | sample: 2 | size }}", data, result: "2" },
  input: "any",
  parameters: COUNT,
  run(list, [count], context) {
    const items = itemsOf(list, context);
    const drawn = Math.min(counted(count), items.length);
    context.spend(drawn * 30);
    // A shuffle that notes only the places that it swaps, so that it touches no other item of a long list.
    const swapped = new Map<number, number>();
    const picks = Array.from({ length: drawn }, (_, index) => {
      const other = index + Math.floor(context.random() * (items.length - index));
      const place = swapped.get(other) ?? other;
      swapped.set(other, swapped.get(index) ?? index);
      return items[place];
    });
    return count === 1 ? picks[0] : picks;
  },
});
