import { createHash } from "node:crypto";
import { isAttributes } from "../core/json-file.js";
import { memo } from "../core/memo.js";
import type { Attributes } from "../core/vocabulary.js";
import { personalZone } from "../liquid/dates/zone.js";
import type { RenderOptions } from "../liquid/options.js";
import { canonicalLocale } from "./locales.js";
import type { CompileOptions } from "./options.js";
import type { RenderInput } from "./types.js";

/** The names that every template can start a data path with. */
export const CONTEXT_ROOTS = [
  "customer",
  "trigger",
  "event",
  "event_name",
  "event_id",
  "event_timestamp",
  "journey",
  "objects",
  "campaign",
  "message",
  "delivery_id",
  "snippets",
] as const;

const DATE_ORDERS = { "day-first": "dmy", "month-first": "mdy" } as const;

/** What a template can read for one delivery. */
export function buildContext(input: RenderInput, message: Attributes): Attributes {
  const { event } = input;
  return {
    ...input.roots,
    customer: withoutBlanks(input.customer),
    trigger: input.trigger,
    event: event?.data,
    event_name: event?.name,
    event_id: event?.id,
    event_timestamp: event?.timestamp,
    journey: input.journey,
    objects: input.objects,
    campaign: input.campaign,
    message,
    delivery_id: input.deliveryId,
    snippets: undefined,
  };
}

/** A person's attributes without the blank ones, at any depth. It is copied only if it has some. */
function withoutBlanks(attributes: Attributes): Attributes {
  let result = attributes;
  for (const key in attributes) {
    const value = attributes[key];
    const isBlank = value === null || (typeof value === "string" && value.trim() === "");
    const kept = isBlank ? undefined : isPlainObject(value) ? withoutBlanks(value) : value;
    if (kept === value) continue;
    if (result === attributes) result = { ...attributes };
    if (isBlank) Reflect.deleteProperty(result, key);
    else result[key] = kept;
  }
  return result;
}

function isPlainObject(value: unknown): value is Attributes {
  return isAttributes(value) && !(value instanceof Date);
}

const knownLocale = memo(canonicalLocale);

/** The person's locale as a BCP 47 tag, or the project's when they have none that makes sense. */
export function localeOf({ locale }: Attributes, options: CompileOptions): string {
  return (typeof locale === "string" ? knownLocale(locale) : undefined) ?? options.locale;
}

/** The person's time zone, or nothing when it is absent or unknown. */
export function timezoneOf({ timezone }: Attributes): string | undefined {
  return typeof timezone === "string" ? personalZone(timezone) : undefined;
}

export function renderOptions(
  input: RenderInput,
  options: CompileOptions,
  { locale, data }: { locale: string; data: Attributes },
): RenderOptions {
  let drawn = 0;
  return {
    timezone: timezoneOf(input.customer) ?? options.timezone,
    locale,
    dateOrder: options.dateOrder && DATE_ORDERS[options.dateOrder],
    now: () => input.now,
    random: () => createHash("sha256").update(`${input.seed()}:${drawn++}`).digest().readUIntBE(0, 6) / 2 ** 48,
    globals: data,
    dialectOptions: { ...options.dialectOptions, messageLinks: input.links },
    onFallback: input.onFallback,
    trace: input.trace,
  };
}
