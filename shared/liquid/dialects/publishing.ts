import type { Dialect } from "../definitions.js";
import { optionsOf } from "../extras/arguments.js";
import { isProtectedKey, recordFilters } from "../extras/data/records.js";
import { capitalizedDateFilters } from "../extras/dates/localized.js";
import { phpDate } from "../extras/dates/php.js";
import { namedDateFilters } from "../extras/dates/presets.js";
import { listEditingFilters } from "../extras/lists/edit.js";
import { length, pairFilters, reverseAnything } from "../extras/lists/objects.js";
import { postFilters } from "../extras/lists/posts.js";
import { choiceFilters, conditionalTextFilters, settingFilters } from "../extras/logic.js";
import { renderFilter } from "../extras/tags.js";
import { asciiCasingFilters, capitalizeWords } from "../extras/text/casing.js";
import { cutThenAppend, trimCharacters } from "../extras/text/cutting.js";
import { compactSlug } from "../extras/text/slugs.js";
import { translationFilters } from "../extras/text/translations.js";
import { colorFilters, declarationFilters } from "../extras/web/colors.js";
import { elementFilters } from "../extras/web/elements.js";
import { sanitizedHtml } from "../extras/web/html-text.js";
import { imageFilters } from "../extras/web/images.js";
import { linkFilters, siteUrlFilters } from "../extras/web/urls.js";
import { standard, withParameters } from "./adapt.js";
import { shared } from "./dearly.js";

// Platforms that publish web sites.

const sizes = { sizes: ["S", "M"] };

export const voog: Dialect = {
  name: "voog",
  quotedMarkup: true,
  filters: {
    ...shared("json", "json_parse", "to_num", "truncate_html"),
    ...listEditingFilters,
    ...capitalizedDateFilters,
    ...translationFilters,
    capitalize: capitalizeWords,
    capitalize_utf8: capitalizeWords,
    downcase_utf8: standard("downcase"),
    upcase_utf8: standard("upcase"),
  },
  tags: {},
  syntax: { filtersInTags: true },
  roots: { editmode: () => false, editor_locale: (context) => optionsOf(context).editorLocale ?? context.locale },
};

export const twentythree: Dialect = {
  name: "twentythree",
  quotedMarkup: true,
  filters: {
    ...elementFilters,
    truncate: cutThenAppend(100, "...", { template: '{{ "Afternoon tea" | truncate: 5 }}', result: "After..." }),
  },
  tags: {},
};

export const oqo: Dialect = {
  name: "oqo",
  quotedMarkup: true,
  filters: {
    ...shared("pluralize", "pluralize_word", "excerpt", "titlecase", "sentencecase", "highlight", "parameterize"),
    ...shared("time_ago", "relative_date", "past?", "future?"),
    ...namedDateFilters,
    ...colorFilters,
    ...declarationFilters,
    ...conditionalTextFilters,
    ...settingFilters,
    ...linkFilters,
    ...siteUrlFilters,
    ...imageFilters,
    ...postFilters,
    download_url: siteUrlFilters.asset_url,
    truncate_words: standard("truncatewords"),
  },
  tags: {},
  syntax: { filtersInTags: true, objectLiterals: true },
};

export const guss: Dialect = {
  name: "guss",
  filters: {
    ...shared("urlencode", "float_", "int_", "wordcount", "reading_minutes"),
    ...pairFilters,
    ...asciiCasingFilters,
    length,
    reverse: reverseAnything,
    slugify: compactSlug,
    truncate: cutThenAppend(255, "…", { template: '{{ "Afternoon tea" | truncate(5) }}', result: "After…" }),
    join: withParameters("join", [{ default: "" }], { template: "{{ sizes | join }}", data: sizes, result: "SM" }),
    date: withParameters("date", [{ default: "%Y-%m-%d" }], { template: '{{ "now" | date }}', result: "2026-03-04" }),
    safe: standard("raw"),
    trim: standard("strip"),
    striptags: standard("strip_html"),
    default_: standard("default"),
  },
  tags: {},
  syntax: { parenthesizedArguments: true, hashComments: true, numericKeys: true, filtersInTags: true },
};

export const vector: Dialect = {
  name: "vector",
  filters: {
    ...shared("kebab"),
    ...choiceFilters,
    ...recordFilters,
    resolve: recordFilters.get_post,
    capitalize: capitalizeWords,
    upper_first: capitalizeWords,
    date: phpDate,
    raw: sanitizedHtml,
    render: renderFilter,
    trim: trimCharacters,
    truncate: cutThenAppend(100, "…", { template: '{{ "Afternoon tea" | truncate length=5 }}', result: "After…" }),
    replace: withParameters("replace", [{ name: "search" }, { name: "replace" }], {
      template: "{{ 'Hot tea' | replace search='Hot' replace='Iced' }}",
      result: "Iced tea",
    }),
    join: withParameters("join", [{ name: "glue" }], {
      template: "{{ sizes | join glue='/' }}",
      data: sizes,
      result: "S/M",
    }),
    map: withParameters("map", [{ name: "key" }], {
      template: "{{ rooms | map key='name' | join ', ' }}",
      data: { rooms: [{ name: "Attic" }, { name: "Loft" }] },
      result: "Attic, Loft",
    }),
    upper: standard("upcase"),
    uppercase: standard("upcase"),
    lower: standard("downcase"),
    lowercase: standard("downcase"),
    esc_html: standard("escape_once"),
    esc_attr: standard("escape_once"),
  },
  tags: {},
  syntax: { spacedArguments: true, groups: true, starComments: true, tripleBraces: true },
  hidesKey: isProtectedKey,
};
