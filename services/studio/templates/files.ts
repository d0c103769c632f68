/** A template's text, by path below templates/. */
export type Files = Record<string, string>;

/** New text by path. No text removes the file. */
export type Changes = Record<string, string | undefined>;

export function withChanges(files: Files, changes: Changes): Files {
  const entries = Object.entries({ ...files, ...changes });
  return Object.fromEntries(entries.filter((entry): entry is [string, string] => entry[1] !== undefined));
}

/** What turns one set of files into another. */
export function changesBetween(from: Files, to: Files): Changes {
  const paths = Object.keys({ ...from, ...to }).sort();
  return Object.fromEntries(paths.filter((path) => from[path] !== to[path]).map((path) => [path, to[path]]));
}

export function manifestPath(name: string): string {
  return `${name}/template.yaml`;
}

/** As against the layouts and snippets that templates share. */
export function isOwnFile(name: string, path: string): boolean {
  return path.startsWith(`${name}/`);
}

/** The JSON text of each sample, by name, with "default" first. */
export function samplesOf(name: string, files: Files): Map<string, string> {
  const folder = `${name}/samples/`;
  const samples = Object.entries(files)
    .filter(([path]) => path.startsWith(folder) && path.endsWith(".json"))
    .map(([path, text]) => [path.slice(folder.length, -".json".length), text] as const);
  return new Map(samples.toSorted(([a], [b]) => Number(b === "default") - Number(a === "default")));
}
