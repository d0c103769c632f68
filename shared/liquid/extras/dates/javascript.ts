import type { Moment } from "../../dates/moment.js";
import { strftime, type StrftimeOptions } from "../../dates/strftime.js";
import { toZone } from "../../dates/zone.js";
import { type Context, defineFilter, type Documented, type FilterDefinition } from "../../definitions.js";
import { isNumeric, toFloat } from "../../values/numbers.js";
import { toText } from "../../values/text.js";
import { INTL_STEPS, localeOf } from "../locale.js";
import { intlDate, localizedStrftime } from "./localized.js";
import { daySuffix } from "./presets.js";

const DEFAULT_FORMAT = "%A, %B %-e, %Y at %-l:%M %P %z";
const DATE = { year: "numeric", month: "numeric", day: "numeric" } as const;
const TIME = { hour: "numeric", minute: "numeric", second: "numeric" } as const;

function javascriptDirectives(locale: string, context: Context): StrftimeOptions["directives"] {
  const local = (style: Intl.DateTimeFormatOptions) => (moment: Moment) => {
    context.spend(INTL_STEPS);
    return intlDate(moment, locale, style, context);
  };
  return {
    q: daySuffix,
    x: local(DATE),
    X: local(TIME),
    c: local({ ...DATE, ...TIME }),
    Z: (moment) => (/^[-+]/.test(moment.zone) ? strftime(moment, "%z") : moment.zone),
  };
}

/** `date` as LiquidJS has it. Without a fixed locale, names follow the render's. */
function javascriptDate(fixedLocale: string | undefined, documented: Documented): FilterDefinition {
  return defineFilter({
    ...documented,
    input: "date",
    parameters: [
      { name: "format", type: "text", default: DEFAULT_FORMAT, printed: true },
      { name: "zone", type: "any", optional: true },
    ],
    markup: "keeps",
    cost: INTL_STEPS,
    run(input, [format, zone], context) {
      // JavaScript counts an offset in minutes west of UTC.
      const named = isNumeric(zone) ? -Math.round(toFloat(zone)) : toText(zone ?? input.zone, context);
      const locale = localeOf(fixedLocale, context);
      const directives = javascriptDirectives(locale, context);
      return localizedStrftime(input.inZone(toZone(named)), format, { locale, directives }, context);
    },
  });
}

export const localizedJavascriptDate = javascriptDate(undefined, {
  summary:
    "Formats a date with the locale's names. `%q` is the day's ending, `%Z` the zone's name, and a zone may be minutes west of UTC.",
  example: { template: '{{ "2026-09-03T08:15:00Z" | date: "%-d%q at %R %Z", -120 }}', result: "3rd at 10:15 +0200" },
});

export const englishJavascriptDate = javascriptDate("en", {
  summary: "As in the liquidjs dialect, always in English.",
  example: { template: '{{ "2026-09-03T08:15:00Z" | date: "%x, %X" }}', result: "9/3/2026, 8:15:00 AM" },
});
