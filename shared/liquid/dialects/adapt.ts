import { toMoment } from "../dates/parse.js";
import { toZone } from "../dates/zone.js";
import type { FilterDefinition, Parameter } from "../definitions.js";
import { standardFilters } from "../filters/standard.js";
import { isRecord } from "../values/kinds.js";
import { toList } from "../values/lists.js";

// Standard filters, as dialects rename or extend them.

export function standard(name: string): FilterDefinition {
  const definition = standardFilters[name];
  if (!definition) throw new Error(`${name} is not a standard filter`);
  return definition;
}

/** A standard filter whose parameters, in order, have other names or defaults. */
export function withParameters(
  name: string,
  changes: readonly Partial<Parameter>[],
  example: FilterDefinition["example"],
): FilterDefinition {
  const definition = standard(name);
  const parameters = definition.parameters?.map((parameter, index) => ({ ...parameter, ...changes[index] }));
  return { ...definition, parameters, example };
}

const date = standard("date");

export const dateInZone: FilterDefinition = {
  ...date,
  summary: "As the standard filter, in the given zone or else the recipient's.",
  example: { template: '{{ "2026-07-01T12:00:00Z" | date: "%R %Z", "America/Denver" }}', result: "06:00 MDT" },
  parameters: [...(date.parameters ?? []), { name: "zone", type: "text", optional: true }],
  run(value, args, context) {
    const [, zone] = args;
    const moved = typeof zone === "string" ? toMoment(value, context)?.inZone(toZone(zone)) : undefined;
    return date.run(moved ?? value, args, context);
  },
};

const map = standard("map");

export const mapOneOrMany: FilterDefinition = {
  ...map,
  summary: "As the standard filter. Given one object, it gives that object's key and not a list.",
  example: { template: '{{ pot | map: "cups" }}', data: { pot: { cups: 4 } }, result: "4" },
  input: "any",
  // Analysis cannot tell whether the key is read from the input or from its items.
  needsKey: undefined,
  run: (value, args, context) =>
    isRecord(value) ? context.need(value, args[0]) : map.run(toList(value, context), args, context),
};
