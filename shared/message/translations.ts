import { z } from "zod";
import type { Problem } from "../core/problems.js";
import { parseYaml } from "../core/yaml-file.js";
import type { DialectOptions, Translation } from "../liquid/dialects/options.js";
import { projectPath } from "./paths.js";
import type { TemplateSource } from "./types.js";

const translation: z.ZodType<Translation> = z.lazy(() => z.union([z.string(), z.record(z.string(), translation)]));
const translationFile = z.record(z.string(), translation);

/** Reads _translations/LOCALE.yaml or .json, for the `lc` filters. */
export function translationsOf(source: TemplateSource, problems: Problem[]): DialectOptions["translations"] {
  const entries = Object.entries(source.files).flatMap(([path, text]) => {
    const locale = /^_translations\/([\w-]+)\.(?:ya?ml|json)$/.exec(path)?.[1];
    if (locale === undefined) return [];
    const parsed = parseYaml(text, projectPath(path), translationFile);
    if (parsed.ok) return [[locale.replaceAll("_", "-"), parsed.value] as const];
    problems.push(...parsed.problems);
    return [];
  });
  return Object.fromEntries(entries);
}
