import { isAttributes } from "../../../shared/core/json-file.js";
import type { DialectName } from "../../../shared/liquid/dialects/names.js";
import { Liquid } from "../../../shared/liquid/index.js";
import { MESSAGE_TAGS } from "../../../shared/message/tags.js";
import { recentData, type Sample } from "../../../shared/pipeline/people/records.js";
import { listCollections } from "../../../shared/pipeline/render/collections/manage.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import type { Completions } from "../schemas/templates.js";

const SAMPLES_OF_EACH = 200;
const MOST_KEYS = 2000;

/** The words that an editor can offer: the language's, and the keys that recent data has. */
export async function completionsFor(dearly: Dearly, dialect: DialectName): Promise<Completions> {
  const { project } = dearly;
  const { filters, tags } = new Liquid({
    dialect,
    filters: project.plugins.filters,
    tags: project.plugins.tags,
  }).names();
  const samples = await recentData(dearly, SAMPLES_OF_EACH);
  const namesOf = (root: Sample["root"]): string[] =>
    samples.flatMap((sample) => (sample.root === root ? sample.name : []));
  const keys = samples.flatMap(({ root, name, data }) => pathsIn(data, root === "object" ? `trigger.${name}` : root));
  const columns = (await listCollections(dearly)).flatMap(({ name, columns }) => [
    `collections.${name}`,
    ...columns.map((column) => `collections.${name}[].${column}`),
  ]);
  return {
    filters: sorted(filters),
    tags: sorted([...tags, ...MESSAGE_TAGS, "skip", "image_url"]),
    keys: sorted([...sorted(keys).slice(0, MOST_KEYS), ...columns.slice(0, MOST_KEYS)]),
    events: sorted(namesOf("event")),
    object_types: sorted([...namesOf("object"), ...Object.keys(project.objectTypes)]),
  };
}

function pathsIn(value: unknown, path: string): string[] {
  if (Array.isArray(value)) return [path, ...(isAttributes(value[0]) ? pathsIn(value[0], `${path}[]`) : [])];
  return isAttributes(value)
    ? Object.entries(value).flatMap(([key, inner]) => pathsIn(inner, `${path}.${key}`))
    : [path];
}

function sorted(words: readonly string[]): string[] {
  return [...new Set(words)].sort();
}
