import { notADate, toMoment } from "../dates/parse.js";
import type { Context, ValueType } from "../definitions.js";
import { escapeHtml } from "../escaping/encoders.js";
import { hasUnsafeScheme, normalizeUrl, unsafeLink } from "../escaping/links.js";
import { toHtml, toUrl } from "../escaping/output.js";
import { isTruthy } from "../values/kinds.js";
import { toList } from "../values/lists.js";
import { Markup } from "../values/markup.js";
import { toFloat, toInteger, toNumeric } from "../values/numbers.js";
import { toText } from "../values/text.js";

export type Coerce = (value: unknown, context: Context) => unknown;

const plain = (value: unknown): unknown => (value instanceof Markup ? value.text : value);

/** How a value becomes what a filter or a tag asks for. */
export const COERCIONS: Readonly<Record<ValueType, Coerce>> = {
  any: plain,
  choice: (value) => value,
  text: toText,
  number: (value, { strict }) => (Number.isFinite(value) ? value : toNumeric(value, strict)),
  float: (value, { strict }) => toFloat(toNumeric(value, strict)),
  integer: (value, { strict }) => toInteger(value, strict),
  boolean: isTruthy,
  list: toList,
  date(value, context) {
    const moment = toMoment(value, context);
    if (!moment) throw notADate();
    return moment;
  },
  html: (value, context) => (value instanceof Markup ? toHtml(value) : escapeHtml(toText(value, context))),
  link(value, context) {
    const url = value instanceof Markup ? toUrl(value) : toText(value, context);
    if (hasUnsafeScheme(url)) throw unsafeLink();
    return escapeHtml(normalizeUrl(url.trim()));
  },
  rest: (values) => (values as unknown[]).map(plain),
  keywords: (entries) => Object.fromEntries((entries as [string, unknown][]).map(([key, item]) => [key, plain(item)])),
};
