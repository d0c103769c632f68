import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { parseDocument } from "yaml";
import { isAttributes } from "../core/json-file.js";
import { readTextFile } from "../core/text.js";
import { type Environment, readEnvironment, VARIABLES } from "./environment.js";
import { defineProject, type Project } from "./project.js";
import { settingsSchema } from "./settings.js";
import { fillIn, settingsFileIn } from "./settings-file.js";

/** Enough to stop a send, suppress an address or take a backup. */
const SALVAGED = ["database_url", "data_dir", "status_webhook", "default_country"] as const;
/** On a line that is no comment. A key may be misspelt or out of place. */
const MENTIONS = {
  database_url: /^[^#\n]*(dat\w*[_ -]?url|postgres(ql)?:)/im,
  data_dir: /^[^#\n]*data[_ -]?dir/im,
};

/**
 * For a project whose settings are wrong: one with no providers or plugins, on the same database. It gives nothing
 * unless it is sure which database that is.
 */
export async function salvageProject(folder: string, given: Environment): Promise<Project | undefined> {
  const dir = resolve(folder);
  const env = await readEnvironment(dir, given).catch(() => (given.DATABASE_URL ? given : undefined));
  if (!env) return undefined;
  const file = settingsFileIn(dir);
  const text = file ? await readTextFile(join(dir, file)).catch(() => undefined) : "";

  const written = readableKeys(text ?? "", env);
  for (const [variable, key] of Object.entries(VARIABLES)) if (env[variable]?.trim()) written[key] = env[variable];
  const valid = SALVAGED.filter((key) => key in written && settingsSchema.shape[key].safeParse(written[key]).success);
  const project = defineProject({ dir, ...Object.fromEntries(valid.map((key) => [key, written[key]])) });
  if (project.databaseUrl) return project;

  const isUnclear = (key: keyof typeof MENTIONS): boolean =>
    !valid.includes(key) && (text === undefined || key in written || MENTIONS[key].test(text));
  return isUnclear("database_url") || isUnclear("data_dir") || !existsSync(project.dataDir) ? undefined : project;
}

/** Reads each top-level key apart, so that a mistake under one does not hide the others. */
function readableKeys(text: string, env: Environment): Record<string, unknown> {
  const settings: Record<string, unknown> = {};
  for (const part of text.split(/^(?=["']?\w)/m)) {
    const document = parseDocument(part);
    const parsed: unknown = document.errors.length === 0 && !/[\s:]\*\w/.test(part) && document.toJS();
    for (const [key, value] of Object.entries(isAttributes(parsed) ? parsed : {})) {
      // A key that is written twice, or that needs a variable which is not set, has no sure value.
      let isSure = !(key in settings);
      const filled = fillIn(value, [key], env, () => (isSure = false));
      settings[key] = isSure ? filled : null;
    }
  }
  return settings;
}
