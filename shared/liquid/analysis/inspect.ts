import type { Library, Unit } from "../compile/library.js";
import type { Analysis, Inspection } from "../options.js";
import { Analyzer } from "./analyzer.js";

export function inspectUnit(unit: Unit, library: Library): Inspection {
  const analyzer = new Analyzer(library);
  analyzer.unit(unit);
  const { references, dynamic, filters, tags, partials, assigned } = analyzer;
  const names = { filters: [...filters], tags: [...tags], partials: [...partials], variables: [...assigned] };
  return { references, dynamic, ...names, mistakes: analyzer.mistakes() };
}

export function summarize({ references }: Inspection): Analysis {
  const required = new Set(references.filter((reference) => reference.required).map(({ path }) => path));
  // An object that holds a required key is not optional, and is not worth listing. A list may be absent all the same.
  const holders = new Set<string>();
  for (const path of required) {
    for (const { index } of path.matchAll(/\.|\[(?!\])/g)) holders.add(path.slice(0, index));
  }
  const others = references.map(({ path }) => path).filter((path) => !required.has(path) && !holders.has(path));
  return { required: [...required].sort(), optional: [...new Set(others)].sort() };
}
