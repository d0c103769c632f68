import type { Plugins, Project } from "./types.js";

type ProjectCompileOptions = Pick<Project, "timezone" | "locale" | "dateOrder" | "topics" | "tracking"> &
  Pick<Plugins, "filters" | "tags"> &
  Project["liquid"] & { roots: string[] };

/** All that a project brings to compiling one of its templates. */
export function compileOptions({
  timezone,
  locale,
  dateOrder,
  topics,
  tracking,
  liquid,
  plugins,
}: Project): ProjectCompileOptions {
  const { filters, tags, roots } = plugins;
  return { timezone, locale, dateOrder, topics, tracking, ...liquid, filters, tags, roots: Object.keys(roots) };
}
