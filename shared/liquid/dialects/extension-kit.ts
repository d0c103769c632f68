import type { Dialect } from "../definitions.js";
import { byteFilters } from "../extras/data/bytes.js";
import { dateFunctions } from "../extras/dates/functions.js";
import { listEditingFilters } from "../extras/lists/edit.js";
import { arrayFunctions } from "../extras/lists/functions.js";
import { hasKey } from "../extras/lists/objects.js";
import { capitalizeWords } from "../extras/text/casing.js";
import { regexSplit } from "../extras/text/regex.js";
import { percentEncode } from "../extras/web/urls.js";
import { standard } from "./adapt.js";

export const extensionKit: Dialect = {
  name: "extension-kit",
  quotedMarkup: true,
  filters: {
    ...byteFilters,
    ...dateFunctions,
    ...arrayFunctions,
    "array.add": listEditingFilters.push,
    "html.url_encode": percentEncode,
    "object.has_key": hasKey,
    "regex.split": regexSplit,
    "string.capitalizewords": capitalizeWords,
    "string.split": standard("split"),
    "string.strip": standard("strip"),
  },
  tags: {},
  syntax: {
    spacedArguments: true,
    groups: true,
    arrayLiterals: true,
    dottedFilters: true,
    prefixCalls: true,
    outputAssignments: true,
    colonNames: true,
  },
};
