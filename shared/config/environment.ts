import { statSync } from "node:fs";
import { join } from "node:path";
import { hasType, smtpSettingsFromUrl } from "../channels/settings.js";
import { DearlyError } from "../core/errors.js";
import { checkSchema } from "../core/schema-issues.js";
import { readTextFile } from "../core/text.js";
import { type Settings, settingsSchema } from "./settings.js";

export type Environment = Readonly<Record<string, string | undefined>>;

/** The setting that each variable overrides. SMTP_URL, which stands for a provider, is apart. */
export const VARIABLES = {
  DATABASE_URL: "database_url",
  REDIS_URL: "redis_url",
  PORT: "port",
  DEARLY_HOST: "host",
  DEARLY_DATA_DIR: "data_dir",
  DEARLY_API_KEY: "api_key",
  DEARLY_PUBLIC_URL: "public_url",
  DEARLY_OUTBOX: "outbox",
  DEARLY_LOG_LEVEL: "log_level",
} as const satisfies Record<string, keyof Settings>;

/** The project's .env file, under the variables that are set already. */
export async function readEnvironment(dir: string, env: Environment): Promise<Environment> {
  const file = join(dir, ".env");
  // A folder of that name is a Python environment.
  if (!statSync(file, { throwIfNoEntry: false })?.isFile()) return env;
  const set = Object.entries(env).filter(([, value]) => value !== undefined);
  return { ...parseVariables(await readTextFile(file)), ...Object.fromEntries(set) };
}

/** It may go on over lines. It ends its last one, so that a quote left open does not swallow the next entry. */
const QUOTED = /[ \t]*(?:"(?:[^"\\]|\\[^])*"|'[^']*'|`[^`]*`)(?=[ \t]*(?:#.*)?$)/.source;
const ENTRY = new RegExp(String.raw`^[^\S\n]*(?:export +)?([\w.-]+)(?![\w.-])[^\S\n]*(?:=(${QUOTED}|.*)|[^\s=])`, "gm");

/** Node's own parser loses the entry that follows a line of spaces or stray words. */
function parseVariables(text: string): Environment {
  const variables: Record<string, string | undefined> = {};
  for (const [, name = "", value] of text.matchAll(ENTRY)) {
    if (value !== undefined) variables[name] = valueOf(value);
    else if (name === "SMTP_URL" || Object.hasOwn(VARIABLES, name)) {
      throw new DearlyError("invalid_config", `In .env, ${name} has no equals sign. Write ${name}=value.`);
    }
  }
  return variables;
}

/** As in a shell, a comment starts only after a space, so that a # does not cut a password short. */
function valueOf(written: string): string {
  const [, quote, quoted = ""] = /^\s*(["'`])(.*)\1$/s.exec(written) ?? [];
  if (quote) return quote === '"' ? quoted.replaceAll("\\n", "\n").replaceAll('\\"', '"') : quoted;
  return written.replace(/\s#.*/, "").trim();
}

/** A variable that is empty counts as not set. */
export function withEnvironment(settings: Settings, env: Environment): Settings {
  const overrides = Object.entries(VARIABLES).flatMap(([variable, key]) => {
    const written = env[variable]?.trim();
    if (!written) return [];
    const checked = checkSchema({ [key]: written }, settingsSchema);
    if (checked.ok) return [[key, checked.value[key]] as const];
    throw new DearlyError("invalid_config", `${checked.issues[0]?.message.replace(key, variable)}.`);
  });
  const overridden = { ...settings, ...Object.fromEntries(overrides) };
  return env.SMTP_URL?.trim() ? withSmtpUrl(overridden, env.SMTP_URL) : overridden;
}

/** The URL says how to connect. Signing and limits that dearly.yaml gives a provider named smtp still hold. */
function withSmtpUrl(settings: Settings, url: string): Settings {
  const { smtp: written, ...others } = settings.providers;
  const kept = hasType(written, "smtp") ? written : undefined;
  const { dkim, ses, return_path, rate_limit, concurrency, timeout } = kept ?? {};
  const smtp = { dkim, ses, return_path, rate_limit, concurrency, timeout, ...smtpSettingsFromUrl(url) };
  return { ...settings, providers: { smtp, ...others } };
}
