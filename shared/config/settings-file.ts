import { existsSync } from "node:fs";
import { join } from "node:path";
import { z } from "zod";
import { DearlyError } from "../core/errors.js";
import { isAttributes } from "../core/json-file.js";
import type { Problem } from "../core/problems.js";
import type { KeyPath } from "../core/schema-issues.js";
import { readTextFile } from "../core/text.js";
import { parseYaml } from "../core/yaml-file.js";
import type { Environment } from "./environment.js";
import { type Settings, settingsSchema } from "./settings.js";

export interface SettingsFile {
  settings: Settings;
  /** Where a setting is written, for faults that show only once plugins and the environment are known. */
  placeOf(path: KeyPath): Partial<Problem>;
}

const FILE_NAMES = ["dearly.yaml", "dearly.yml"];
/** `${NAME}`, `${NAME:-fallback}`, or `$${` for those two characters themselves. */
const REFERENCE = /\$\$\{|\$\{([A-Za-z_]\w*)(?::-([^}]*))?\}/g;
/** Sections whose entries stand alone, so that one can be left out and the rest kept. */
const DIVISIBLE = ["providers", "liquid"];

export function settingsFileIn(dir: string): string | undefined {
  return FILE_NAMES.find((name) => existsSync(join(dir, name)));
}

/** With `secretsOptional`, a setting that refers to a variable which is not set is left out, and is no error. */
export async function readSettingsFile(dir: string, env: Environment, secretsOptional: boolean): Promise<SettingsFile> {
  const file = settingsFileIn(dir);
  if (!file) return { settings: settingsSchema.parse({}), placeOf: () => ({}) };

  const schema = z.preprocess((written, context) => {
    const unset: { path: KeyPath; variable: string }[] = [];
    const filled = fillIn(written, [], env, (path, variable) => unset.push({ path, variable }));
    for (const { path, variable } of unset) {
      const message = `needs the variable ${variable}. Set it in the environment or in .env`;
      if (secretsOptional) leaveOut(filled, path);
      else context.addIssue({ code: "custom", path: [...path], message });
    }
    return filled;
  }, settingsSchema);

  const parsed = parseYaml(await readTextFile(join(dir, file)), file, schema);
  if (!parsed.ok) throw invalidSettings(parsed.problems);
  return {
    settings: parsed.value,
    placeOf(path) {
      const { line, column, length } = parsed.locate(path);
      return { file, line, column, length };
    },
  };
}

export function invalidSettings(problems: Problem[]): DearlyError {
  const faults = problems.map((problem) => problem.message).join("; ");
  return new DearlyError("invalid_config", `The settings are wrong: ${faults}`, { problems });
}

/** Works on values and not on the file's text, so that no secret is ever read as YAML. */
export function fillIn(
  value: unknown,
  path: KeyPath,
  env: Environment,
  onUnset: (path: KeyPath, variable: string) => void,
): unknown {
  if (Array.isArray(value)) return value.map((item, index) => fillIn(item, [...path, index], env, onUnset));
  if (isAttributes(value)) {
    // A key with nothing after it is what commenting out a section's lines leaves.
    const written = Object.entries(value).filter(([, item]) => item !== null);
    return Object.fromEntries(written.map(([key, item]) => [key, fillIn(item, [...path, key], env, onUnset)]));
  }
  if (typeof value !== "string") return value;
  return value.replace(REFERENCE, (_, variable: string | undefined, fallback: string | undefined) => {
    if (variable === undefined) return "${";
    const found = env[variable] || fallback;
    if (found === undefined) onUnset(path, variable);
    return found ?? "";
  });
}

function leaveOut(settings: unknown, [section = "", entry = ""]: KeyPath): void {
  if (!isAttributes(settings)) return;
  const entries = settings[String(section)];
  if (DIVISIBLE.includes(String(section)) && isAttributes(entries)) Reflect.deleteProperty(entries, entry);
  else Reflect.deleteProperty(settings, section);
}
