import type { Dialect } from "../definitions.js";
import { hexFilters } from "../extras/data/bytes.js";
import { cipherFilters } from "../extras/data/cipher.js";
import { hashFilters } from "../extras/data/hashes.js";
import { dateShiftFilters, timestampFilters } from "../extras/dates/arithmetic.js";
import { englishJavascriptDate } from "../extras/dates/javascript.js";
import { setFilters } from "../extras/lists/query.js";
import { defaultKeepingEmpty } from "../extras/logic.js";
import { localCurrency, localMoneyFilters } from "../extras/numbers/money.js";
import { randomTags, renderLiquid, trackedLink } from "../extras/tags.js";
import { capitalizeFirst } from "../extras/text/casing.js";
import { phoneFilters } from "../extras/text/phones.js";
import { pluralizeWord } from "../extras/text/plurals.js";
import { mapOneOrMany, standard } from "./adapt.js";
import { shared } from "./dearly.js";
import { liquidjs } from "./liquidjs.js";

// Platforms that send messages. The names that they give to a message's data are in roots.ts.

export const customerio: Dialect = {
  ...liquidjs,
  name: "customerio",
  filters: {
    ...liquidjs.filters,
    ...shared("format_number", "pluralize", "titlecase", "hex_base64"),
    ...shared("to_json", "from_json", "limit", "where_not", "json_array_uniq"),
    ...localMoneyFilters,
    ...timestampFilters,
    ...hashFilters,
    date: englishJavascriptDate,
    htmlencode: standard("escape"),
    base64: standard("base64_encode"),
  },
  tags: { render_liquid: renderLiquid, cio_link: trackedLink, ...randomTags },
  roots: { now: (context) => context.now() },
};

export const onesignal: Dialect = {
  name: "onesignal",
  quotedMarkup: true,
  filters: { pluralize: pluralizeWord },
  tags: {},
};

export const knock: Dialect = {
  name: "knock",
  quotedMarkup: true,
  filters: { ...shared("slugify", "currency"), default: defaultKeepingEmpty, map: mapOneOrMany },
  tags: {},
};

export const ortto: Dialect = {
  name: "ortto",
  quotedMarkup: true,
  filters: { ...shared("decimal", "numberWithDelimiter", "timeInTimezone", "md5"), ...setFilters, ...phoneFilters },
  tags: {},
};

export const zeta: Dialect = {
  name: "zeta",
  quotedMarkup: true,
  filters: { ...shared("title_case", "sha256"), ...hexFilters, ...cipherFilters, currency: localCurrency },
  tags: {},
};

export const cast: Dialect = {
  name: "cast",
  quotedMarkup: true,
  filters: { ...shared("cast_titlecase", "cast_apostrophe"), capitalize: capitalizeFirst },
  tags: {},
  syntax: { filtersInTags: true },
  bareKeys: ["snippets"],
};

export const superwall: Dialect = {
  name: "superwall",
  quotedMarkup: true,
  filters: { ...shared("countdown_from"), ...dateShiftFilters, date: englishJavascriptDate },
  tags: {},
  roots: { state: (context) => ({ now: context.now() }) },
};
