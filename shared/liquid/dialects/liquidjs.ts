import type { Dialect } from "../definitions.js";
import { localizedJavascriptDate } from "../extras/dates/javascript.js";
import { feedDateFilters } from "../extras/dates/presets.js";
import { listEditingFilters } from "../extras/lists/edit.js";
import { takingPaths } from "../extras/lists/paths.js";
import { listQueryFilters } from "../extras/lists/query.js";
import { floatDivision } from "../extras/numbers/convert.js";
import { wordFilters } from "../extras/text/words.js";
import { standard } from "./adapt.js";
import { shared } from "./dearly.js";

const data = { pots: [{ size: { cups: 4 } }, { size: { cups: 2 } }] };

/** The standard filters whose key may be a path, each with the rest of its example and the result. */
const PATH_EXAMPLES = {
  where: [", 2 | json", '[{"size":{"cups":2}}]'],
  reject: [", 2 | json", '[{"size":{"cups":4}}]'],
  find: [", 2 | json", '{"size":{"cups":2}}'],
  find_index: [", 2", "1"],
  has: [", 2", "true"],
  map: [" | json", "[4,2]"],
  sum: ["", "6"],
  sort: [" | first | json", '{"size":{"cups":2}}'],
  sort_natural: [" | last | json", '{"size":{"cups":4}}'],
} as const;

const pathFilters = Object.entries(PATH_EXAMPLES).map(([name, [rest, result]]) => {
  const example = { template: `{{ pots | ${name}: "size.cups"${rest} }}`, data, result };
  return [name, takingPaths(standard(name), example)] as const;
});

export const liquidjs: Dialect = {
  name: "liquidjs",
  quotedMarkup: true,
  filters: {
    ...shared("json", "jsonify", "inspect", "to_integer", "slugify", "uri_escape", "sample", "sha256", "hmac_sha256"),
    ...Object.fromEntries(pathFilters),
    ...listQueryFilters,
    ...listEditingFilters,
    ...wordFilters,
    ...feedDateFilters,
    date: localizedJavascriptDate,
    divided_by: floatDivision,
    cgi_escape: standard("url_encode"),
    xml_escape: standard("escape"),
  },
  tags: {},
  syntax: { filtersInTags: true, not: true, numericKeys: true, stringEscapes: true },
  numbers: "javascript",
};
