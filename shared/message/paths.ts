import { posix } from "node:path";

/** A source's path as problems name it: from the project's folder. */
export function projectPath(path: string): string {
  return `templates/${path}`;
}

/** The source's path that an `mj-include` in a file names, or undefined if it leaves the templates folder. */
export function resolveInclude(from: string, written: string): string | undefined {
  if (/^(\/|[a-z]+:)|\\/i.test(written)) return undefined;
  const path = posix.join(posix.dirname(from), written);
  return path.startsWith("..") ? undefined : path;
}

export function includedPaths(from: string, text: string): string[] {
  return [...text.matchAll(/<mj-include\s[^<>]*?\bpath\s*=\s*["']([^"'<>]*)/g)].flatMap(
    ([, written = ""]) => resolveInclude(from, written) ?? [],
  );
}
