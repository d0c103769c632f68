import { type Context, defineFilter, type Documented, type FilterDefinition } from "../../definitions.js";
import { BadValue } from "../../problems.js";
import { isNumeric, type Numeric, toInteger } from "../../values/numbers.js";
import { toText } from "../../values/text.js";
import { optionsOf } from "../arguments.js";
import { INTL_STEPS } from "../locale.js";
import { fixedPlaces, formatNumber } from "./format.js";
import { currencyOfLocale } from "./regions.js";

interface MoneyStyle {
  code?: string;
  locale?: string;
  places?: number;
}

let knownCodes: ReadonlySet<string> | undefined;

function isCurrencyCode(text: string): boolean {
  knownCodes ??= new Set(Intl.supportedValuesOf("currency"));
  return /^[A-Z]{3}$/.test(text) || knownCodes.has(text.toUpperCase());
}

function formatMoney(amount: Numeric, { code, locale, places }: MoneyStyle, context: Context): string {
  const currency = code ?? optionsOf(context).currency ?? "USD";
  if (!isCurrencyCode(currency)) {
    throw new BadValue("is not a currency code", { parameter: "code", hint: 'Use an ISO 4217 code such as "EUR".' });
  }
  return formatNumber(amount, locale, { style: "currency", currency, ...fixedPlaces(places) }, context);
}

/** Platforms order these arguments differently, but a code, a locale and a count never look alike. */
function readStyle(args: readonly unknown[], context: Context): MoneyStyle {
  const style: MoneyStyle = {};
  for (const argument of args) {
    const text = toText(argument, context);
    if (isNumeric(argument) || /^\d+$/.test(text)) style.places = toInteger(argument, true);
    else if (isCurrencyCode(text)) style.code = text;
    else if (style.locale === undefined) style.locale = text;
    else style.code = text;
  }
  return style;
}

function formatStyled(amount: Numeric, style: MoneyStyle, context: Context): string {
  try {
    return formatMoney(amount, style, context);
  } catch (error) {
    // These arguments have no names, so the amount would take the blame.
    if (!(error instanceof BadValue) || error.parameter === undefined) throw error;
    const given = JSON.stringify(style[error.parameter as keyof MoneyStyle] ?? optionsOf(context).currency);
    throw new BadValue(`cannot be written as money: ${given.slice(0, 40)} ${error.reason}`, { hint: error.hint });
  }
}

export const moneyFilters = {
  money: defineFilter({
    summary: "Writes an amount in a currency, in the locale's way. The amount is in whole units, not cents.",
    example: { template: '{{ 1280.5 | money: "GBP" }}', result: "£1,280.50" },
    input: "number",
    parameters: [
      { name: "code", type: "text", optional: true },
      { name: "locale", type: "text", optional: true },
      { name: "places", type: "integer", optional: true },
    ],
    cost: INTL_STEPS,
    run: (amount, [code, locale, places], context) => formatMoney(amount, { code, locale, places }, context),
  }),

  currency: defineFilter({
    summary: "As `money`, with the code, the locale and the decimal places in any order.",
    example: { template: '{{ 1280.5 | currency: "en", "JPY" }}', result: "¥1,281" },
    input: "number",
    parameters: [{ name: "style", type: "rest" }],
    cost: INTL_STEPS,
    run: (amount, [style], context) => formatStyled(amount, readStyle(style, context), context),
  }),

  rounded_currency: defineFilter({
    summary: "As `currency`, rounded to a whole amount.",
    example: { template: '{{ 1280.5 | rounded_currency: "en", "EUR" }}', result: "€1,281" },
    input: "number",
    parameters: [{ name: "style", type: "rest" }],
    cost: INTL_STEPS,
    run: (amount, [style], context) => formatStyled(amount, { ...readStyle(style, context), places: 0 }, context),
  }),
};

/** A locale with no code brings its currency. One that names no country gives way to the project's currency. */
function withLocalCode(style: MoneyStyle, context: Context): MoneyStyle {
  if (style.code !== undefined || style.locale === undefined) return style;
  const local = currencyOfLocale(style.locale, context);
  return local?.isNamed || optionsOf(context).currency === undefined ? { ...style, code: local?.code } : style;
}

function byLocale(documented: Documented, fixed: MoneyStyle): FilterDefinition {
  return defineFilter({
    ...documented,
    input: "number",
    parameters: [{ name: "style", type: "rest" }],
    cost: INTL_STEPS,
    run: (amount, [style], context) =>
      formatStyled(amount, { ...withLocalCode(readStyle(style, context), context), ...fixed }, context),
  });
}

export const localMoneyFilters = {
  currency: byLocale(
    {
      summary: "Writes an amount for a locale, in the given currency or else that of the locale's country.",
      example: { template: '{{ 40 | currency: "en-GB" }}', result: "£40.00" },
    },
    {},
  ),
  rounded_currency: byLocale(
    {
      summary: "As `currency`, rounded to a whole amount.",
      example: { template: '{{ 39.9 | rounded_currency: "en-GB" }}', result: "£40" },
    },
    { places: 0 },
  ),
};

export const localCurrency = defineFilter({
  summary: "Writes an amount in the currency of the locale's country.",
  example: { template: "{{ 1280.5 | currency: 2, 'en-GB' }}", result: "£1,280.50" },
  input: "number",
  parameters: [
    { name: "places", type: "integer", default: 2 },
    { name: "locale", type: "text", optional: true },
  ],
  cost: INTL_STEPS,
  run(amount, [places, locale], context) {
    const code = locale === undefined ? undefined : currencyOfLocale(locale, context)?.code;
    if (locale !== undefined && code === undefined) {
      const hint = 'Use a language and a country, such as "en-GB".';
      throw new BadValue("is not a locale with a known currency", { parameter: "locale", hint });
    }
    return formatMoney(amount, { code, locale, places }, context);
  },
});
