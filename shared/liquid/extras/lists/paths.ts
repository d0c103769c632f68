import type { Context, FilterDefinition } from "../../definitions.js";
import { itemFilters } from "../../filters/items.js";
import { toList } from "../../values/lists.js";
import { keyOfItem } from "../arguments.js";

const COMPUTED_STEP = /\[|\.(?:size|first|last)\b/;

/** Whether a key reaches into an item, as `address.city` does. */
function isPath(key: unknown): key is string {
  return typeof key === "string" && /[.[]/.test(key);
}

/** A key of an item, or what a path leads to from it. */
export function readPath(item: unknown, key: string, context: Context): unknown {
  if (!isPath(key)) return keyOfItem(item, key, context);
  return context.evaluate(key.startsWith("[") ? `item${key}` : `item.${key}`, { item });
}

/** A list filter whose first argument, a key, may also be a path. */
export function takingPaths(definition: FilterDefinition, example: FilterDefinition["example"]): FilterDefinition {
  return {
    ...definition,
    summary: "As the standard filter, and its key may be a path.",
    example,
    needsKey: definition.needsKey && "path",
    run(input, args, context) {
      const [path] = args;
      if (!isPath(path)) return definition.run(input, args, context);

      // Taken a key at a time, a gap is reported under its own path.
      if (definition.needsKey && !COMPUTED_STEP.test(path)) {
        const keys = path.split(".");
        const descend = (list: unknown, key: string): unknown =>
          definition.sparse
            ? itemFilters.map.run(list, [key], context)
            : toList(list, context).flatMap((item) => context.need(item, key) ?? []);
        const holders = keys.slice(0, -1).reduce(descend, input);
        return definition.run(holders, keys.slice(-1), context);
      }

      // The filter works on stand-ins, in which the whole path is one key.
      const items = new Map<unknown, unknown>();
      for (const item of toList(input, context)) items.set({ [path]: readPath(item, path, context) }, item);
      const result = definition.run([...items.keys()], args, context);
      if (definition.selects === "item") return items.get(result);
      return definition.selects && Array.isArray(result) ? result.map((standIn) => items.get(standIn)) : result;
    },
  };
}
