import { notADate, toMoment } from "../dates/parse.js";
import { strftime } from "../dates/strftime.js";
import { defineFilter, type FilterDefinition } from "../definitions.js";
import { isEmpty, isNil } from "../values/kinds.js";
import { escapingFilters } from "./escaping.js";
import { itemFilters } from "./items.js";
import { listFilters } from "./lists.js";
import { mathFilters } from "./math.js";
import { withQueries } from "./queries.js";
import { replacingFilters } from "./replacing.js";
import { textFilters } from "./text.js";

export const standardFilters: Readonly<Record<string, FilterDefinition>> = {
  default: defineFilter({
    summary: "A fallback for a value that is missing, empty or false. With `allow_false: true`, false stays.",
    example: { template: '{{ name | default: "there" }}', result: "there" },
    input: "choice",
    parameters: [
      { name: "fallback", type: "choice", default: "" },
      { name: "allow_false", type: "boolean", default: false, keyword: true },
    ],
    fallback: true,
    constantTime: true,
    run: (value, [fallback, allowFalse], context) =>
      isNil(value) || (value === false && !allowFalse) || isEmpty(value, context) ? fallback : value,
  }),
  date: defineFilter({
    summary: "Formats a date, a timestamp or `now` with Ruby's strftime directives.",
    example: { template: '{{ "2026-03-04" | date: "%-d %B %Y" }}', result: "4 March 2026" },
    input: "any",
    parameters: [{ name: "format", type: "text", printed: true }],
    markup: "keeps",
    cost: 10,
    run(value, [format], context) {
      const moment = toMoment(value, context);
      if (!moment && context.strict) throw notADate();
      context.spend(format.length);
      return moment && format !== "" ? strftime(moment, format) : value;
    },
  }),
  ...textFilters,
  ...replacingFilters,
  ...escapingFilters,
  ...mathFilters,
  ...withQueries({ ...listFilters, ...itemFilters }),
};
