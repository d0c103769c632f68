import { type Context, defineFilter } from "../../definitions.js";
import { BadValue } from "../../problems.js";
import { isRecord } from "../../values/kinds.js";
import { checkDepth } from "../../values/lists.js";
import { toPlain } from "../../values/text.js";
import { inRange } from "../arguments.js";

const MAX_INDENT = 10;
const INDENT = [{ name: "indent", type: "integer", default: 0 }] as const;
const data = { item: { name: "Kettle", watts: 1800 } };

function toJson(value: unknown, indent: number, context: Context): string {
  return JSON.stringify(toPlain(value, context), null, inRange(indent, 0, MAX_INDENT, "indent"));
}

function withoutCycles(value: unknown, ancestors: readonly unknown[], context: Context): unknown {
  if (!Array.isArray(value) && !isRecord(value)) return value;
  if (ancestors.includes(value)) return "[Circular]";
  checkDepth(ancestors.length, context);
  const path = [...ancestors, value];
  const keys = Object.keys(value);
  context.spend(keys.length + path.length);
  if (Array.isArray(value)) return value.map((item) => withoutCycles(item, path, context));
  return Object.fromEntries(keys.map((key) => [key, withoutCycles(context.get(value, key), path, context)]));
}

export const json = defineFilter({
  summary: "Writes a value as JSON.",
  example: { template: "{{ item | json }}", data, result: '{"name":"Kettle","watts":1800}' },
  input: "any",
  parameters: INDENT,
  run: (value, [indent], context) => toJson(value, indent, context),
});

export const inspect = defineFilter({
  summary: 'As `json`, with "[Circular]" for a value inside itself.',
  example: { template: "{{ item.name | inspect }}", data, result: '"Kettle"' },
  input: "any",
  parameters: INDENT,
  sparse: true,
  run: (value, [indent], context) => toJson(withoutCycles(value, [], context), indent, context),
});

export const parseJson = defineFilter({
  summary: "Reads JSON text. A render that is not strict gives nil for bad JSON, unless `raise` is true.",
  example: { template: `{% assign cart = '{"count": 3}' | from_json %}{{ cart.count }}`, result: "3" },
  input: "text",
  parameters: [{ name: "raise", type: "boolean", default: false }],
  run(text, [raise], context) {
    context.spend(text.length >> 1);
    try {
      return JSON.parse(text) as unknown;
    } catch (error) {
      if (!context.strict && !raise) return undefined;
      throw new BadValue("is not JSON", { hint: error instanceof Error ? `${error.message}.` : undefined });
    }
  },
});
