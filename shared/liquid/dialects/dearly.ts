import type { Dialect } from "../definitions.js";
import { byteFilters, hexFilters, hexToBase64 } from "../extras/data/bytes.js";
import { cipherFilters } from "../extras/data/cipher.js";
import { hashFilters } from "../extras/data/hashes.js";
import { inspect, json, parseJson } from "../extras/data/json.js";
import { dateShiftFilters, timestampFilters } from "../extras/dates/arithmetic.js";
import { countdownFrom } from "../extras/dates/countdown.js";
import { localizedDateFilters } from "../extras/dates/localized.js";
import { feedDateFilters, namedDateFilters, timeInTimezone } from "../extras/dates/presets.js";
import { relativeDateFilters } from "../extras/dates/relative.js";
import { limit, listEditingFilters, sample } from "../extras/lists/edit.js";
import { pairFilters } from "../extras/lists/objects.js";
import { listQueryFilters, setFilters, uniqueByKey, whereNot } from "../extras/lists/query.js";
import { choiceFilters, conditionalTextFilters } from "../extras/logic.js";
import { toFloatFilter, toNumber, truncateToInteger } from "../extras/numbers/convert.js";
import { decimal, numberFilters, numberWithDelimiter } from "../extras/numbers/format.js";
import { moneyFilters } from "../extras/numbers/money.js";
import { randomTags, renderLiquid } from "../extras/tags.js";
import { companyCase, possessive, sentencecase, titlecase } from "../extras/text/casing.js";
import { phoneFilters } from "../extras/text/phones.js";
import { plural, pluralize, pluralizeWord } from "../extras/text/plurals.js";
import { kebab, parameterize, slugify } from "../extras/text/slugs.js";
import { readingMinutes, wordFilters } from "../extras/text/words.js";
import { colorFilters, declarationFilters } from "../extras/web/colors.js";
import { elementFilters, highlight } from "../extras/web/elements.js";
import { htmlTextFilters } from "../extras/web/html-text.js";
import { percentEncode, uriEscape } from "../extras/web/urls.js";
import { dateInZone } from "./adapt.js";

// Left to their own dialects: filters whose names clash, other names for standard filters, and filters that read one
// platform's kind of record.

/** The default dialect's filters, under the headings of the reference. */
export const filtersBySubject = {
  "Money and numbers": {
    ...moneyFilters,
    ...numberFilters,
    numberWithDelimiter,
    decimal,
    to_num: toNumber,
    to_integer: toNumber,
    int_: truncateToInteger,
    float_: toFloatFilter,
  },
  "Writing dates": {
    date: dateInZone,
    ...localizedDateFilters,
    ...namedDateFilters,
    ...feedDateFilters,
    timeInTimezone,
  },
  "Date arithmetic": { ...dateShiftFilters, ...timestampFilters },
  "Relative times": { ...relativeDateFilters, countdown_from: countdownFrom },
  Plurals: { pluralize, pluralize_word: pluralizeWord, plural },
  "Casing and slugs": {
    titlecase,
    title_case: titlecase,
    sentencecase,
    cast_titlecase: companyCase,
    cast_apostrophe: possessive,
    slugify,
    parameterize,
    kebab,
  },
  Text: { ...wordFilters, wordcount: wordFilters.number_of_words, reading_minutes: readingMinutes, ...phoneFilters },
  "Lists and objects": {
    ...listQueryFilters,
    where_not: whereNot,
    json_array_uniq: uniqueByKey,
    ...listEditingFilters,
    limit,
    sample,
    ...setFilters,
    ...pairFilters,
  },
  Choices: { ...choiceFilters, ...conditionalTextFilters },
  JSON: { json, jsonify: json, to_json: json, inspect, from_json: parseJson, json_parse: parseJson },
  "Hashes and bytes": { ...hashFilters, ...cipherFilters, ...hexFilters, hex_base64: hexToBase64, ...byteFilters },
  "HTML and URLs": {
    ...htmlTextFilters,
    highlight,
    ...elementFilters,
    urlencode: percentEncode,
    uri_escape: uriEscape,
  },
  Colours: { ...colorFilters, ...declarationFilters },
};

type Intersection<Union> = (Union extends unknown ? (member: Union) => void : never) extends (all: infer All) => void
  ? All
  : never;
type Extras = Intersection<(typeof filtersBySubject)[keyof typeof filtersBySubject]>;

const filters = Object.assign({}, ...Object.values(filtersBySubject)) as Extras;

/** Some of the default dialect's filters, for a platform that has them under the same names. */
export function shared(...names: (keyof Extras)[]): Dialect["filters"] {
  return Object.fromEntries(names.map((name) => [name, filters[name]]));
}

export const dearly: Dialect = { name: "dearly", filters, tags: { render_liquid: renderLiquid, ...randomTags } };
