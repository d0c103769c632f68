import { defineFilter } from "../../definitions.js";
import { INTL_STEPS, localeOf } from "../locale.js";
import { dottedDateShiftFilters } from "./arithmetic.js";
import { localizedStrftime } from "./localized.js";

export const dateFunctions = {
  "date.now": defineFilter({
    summary: "The time of the render.",
    example: { template: "{{ date.now | date.to_string '%F' }}", result: "2026-03-04" },
    input: "any",
    run: (_input, _args, context) => context.now(),
  }),

  "date.parse": defineFilter({
    summary: "Reads text as a date.",
    example: { template: "{{ date.parse '2026/09/03' | date.to_string '%A' }}", result: "Thursday" },
    input: "date",
    run: (moment) => moment,
  }),

  "date.to_string": defineFilter({
    summary: "Formats a date with a `date` pattern, in English or in the given locale.",
    example: { template: "{{ '2026-10-03' | date.to_string '%d %B' 'de-DE' }}", result: "03 Oktober" },
    input: "date",
    parameters: [
      { name: "format", type: "text", default: "%d %b %Y" },
      { name: "locale", type: "text", default: "en" },
    ],
    cost: INTL_STEPS,
    run: (moment, [format, locale], context) =>
      localizedStrftime(moment, format, { locale: localeOf(locale, context) }, context),
  }),

  ...dottedDateShiftFilters,
};
