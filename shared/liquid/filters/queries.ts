import type { Context, FilterDefinition } from "../definitions.js";
import { joinGaps } from "../render/missing.js";
import type { State } from "../render/state.js";
import { isNil } from "../values/kinds.js";
import { isNumeric } from "../values/numbers.js";
import { matchText, ownPathOf, type Query, rowsOf } from "../values/outside.js";

const MATCHING = new Set(["where", "find", "has"]);
const QUERIES = new Set([...MATCHING, "reject", "find_index", "sort", "sort_natural", "reverse", "uniq", "compact"]);

/** Lets `Rows` answer the filters that only choose or arrange items. Any other list is filtered as ever. */
export function withQueries(filters: Readonly<Record<string, FilterDefinition>>): Record<string, FilterDefinition> {
  return Object.fromEntries(
    Object.entries(filters).map(([name, filter]) => [name, QUERIES.has(name) ? asQuery(name, filter) : filter]),
  );
}

function asQuery(name: string, filter: FilterDefinition): FilterDefinition {
  return {
    ...filter,
    asksRows: true,
    run(input, args, context) {
      const rows = rowsOf(input);
      if (!rows) return filter.run(input, args, context);
      const { length } = input as unknown[];
      const texts = args.map(argumentText);
      if (texts.includes(undefined)) {
        context.spend(length);
        return filter.run(input, args, context);
      }

      const match = MATCHING.has(name) ? matchOf(args) : undefined;
      // The cost is the same whether or not the answer was known, so that a render can be repeated.
      if (!match) context.spend(length >> 3);
      const key = `${name}${context.strict ? ":" : "~"}${texts.join()}`;
      const result = rows.answer({
        key,
        match,
        run: (items) => filter.run(items, args, items.length > 1 ? unmetered(context) : context),
      });
      if (name === "find" && match && isNil(result)) noteMiss(context as State, ownPathOf(input) ?? "", match);
      return result;
    },
  };
}

function argumentText(value: unknown): string | undefined {
  if (isNil(value)) return "";
  if (typeof value === "string") return JSON.stringify(value);
  return typeof value === "boolean" || isNumeric(value) ? String(value) : undefined;
}

function matchOf([column, value]: readonly unknown[]): Query["match"] {
  if (typeof column !== "string" || isNil(value)) return undefined;
  return { column, value: typeof value === "boolean" ? value : String(value) };
}

/** This slows the rest of a render, so it is only for answers that are remembered. */
function unmetered(context: Context): Context {
  return Object.assign(Object.create(context) as Context, { spend() {} });
}

function noteMiss(state: State, list: string, match: NonNullable<Query["match"]>): void {
  if (!state.strict) return;
  const message = `No row of ${list} has ${match.column} ${String(match.value).slice(0, 100)}`;
  state.gaps = joinGaps(state.gaps, [{ site: state.caller, path: list + matchText(match), message }]);
}
