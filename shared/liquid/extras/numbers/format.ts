import { type Context, defineFilter } from "../../definitions.js";
import { type Numeric, numberText } from "../../values/numbers.js";
import { choose, inRange } from "../arguments.js";
import { INTL_STEPS, localeOf, numberFormat, punctuated } from "../locale.js";

const MAX_PLACES = 20;
const PLACES_BY_NAME = { whole: 0, one: 1, two: 2 };

/** Intl options for exactly that many decimal places, or for its own choice. */
export function fixedPlaces(places: number | undefined): Intl.NumberFormatOptions {
  if (places === undefined) return {};
  inRange(places, 0, MAX_PLACES, "places");
  return { minimumFractionDigits: places, maximumFractionDigits: places };
}

export function formatNumber(
  value: Numeric,
  locale: string | undefined,
  options: Intl.NumberFormatOptions,
  context: Context,
): string {
  const format = numberFormat(localeOf(locale, context), { signDisplay: "negative", ...options }, context);
  // Given as text, the number is rounded by its decimal digits and keeps all of them.
  return punctuated(format.format(numberText(value) as Intl.StringNumericLiteral), context);
}

export const numberFilters = {
  format_number: defineFilter({
    summary: "Writes a number with the locale's separators, and with a fixed number of decimal places if asked.",
    example: { template: '{{ 48250.5 | format_number: "de", 2 }}', result: "48.250,50" },
    input: "number",
    parameters: [
      { name: "locale", type: "text", optional: true },
      { name: "places", type: "integer", optional: true },
    ],
    cost: INTL_STEPS,
    run: (value, [locale, places], context) =>
      formatNumber(value, locale, { maximumFractionDigits: MAX_PLACES, ...fixedPlaces(places) }, context),
  }),

  format_percent: defineFilter({
    summary: "Writes a fraction as a percentage, in the locale's way.",
    example: { template: "{{ 0.256 | format_percent: places: 1 }}", result: "25.6%" },
    input: "number",
    parameters: [
      { name: "locale", type: "text", optional: true },
      { name: "places", type: "integer", default: 0 },
    ],
    cost: INTL_STEPS,
    run: (value, [locale, places], context) =>
      formatNumber(value, locale, { style: "percent", ...fixedPlaces(places) }, context),
  }),
};

export const numberWithDelimiter = defineFilter({
  summary: "Writes a number with the locale's separators and `whole`, `one` or `two` decimal places.",
  example: { template: "{{ 48250.46 | numberWithDelimiter: 'de', 'one' }}", result: "48.250,5" },
  input: "number",
  parameters: [
    { name: "locale", type: "text", optional: true },
    { name: "places", type: "text", default: "whole" },
  ],
  cost: INTL_STEPS,
  run: (value, [locale, places], context) =>
    formatNumber(value, locale, fixedPlaces(choose(PLACES_BY_NAME, places, "places")), context),
});

export const decimal = defineFilter({
  summary: "Writes a number with `whole`, `one` or `two` decimal places, after a symbol.",
  example: { template: "{{ 7.5 | decimal: 'two', '£' }}", result: "£7.50" },
  input: "number",
  parameters: [
    { name: "places", type: "text", default: "two" },
    { name: "symbol", type: "text", default: "" },
  ],
  cost: INTL_STEPS,
  run(value, [places, symbol], context) {
    const options = { useGrouping: false, ...fixedPlaces(choose(PLACES_BY_NAME, places, "places")) };
    const digits = formatNumber(value, "en", options, context);
    return digits.startsWith("-") ? `-${symbol}${digits.slice(1)}` : symbol + digits;
  },
});
