import { isUtf8 } from "node:buffer";
import { statSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { hasType, smtpSettingsFromUrl, withoutConnection } from "../channels/settings.js";
import { DearlyError } from "../core/errors.js";
import { checkSchema } from "../core/schema-issues.js";
import { decodeText, markedEncoding, unreadableFile } from "../core/text.js";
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
  const bytes = await readFile(file).catch((cause: unknown) => {
    throw unreadableFile(file, cause);
  });
  refuseOtherCodePages(bytes);
  return { ...parseVariables(decodeText(bytes, file)), ...Object.fromEntries(set) };
}

/** Read as Latin-1: a byte that is no letter or common sign, a run of accents, or accents with no plain letter by them. */
const NOT_PLAINLY_WESTERN = /[^\0-\x7f£§°À-ÖØ-öø-ÿ]|[\x80-\xff]{3}|(?<![A-Za-z])[\x80-\xff]{2}(?![A-Za-z])/;

/** A secret that is misread shows only as a refused login, so less is guessed here than in other files. */
function refuseOtherCodePages(bytes: Buffer): void {
  if (isUtf8(bytes) || (markedEncoding(bytes) ?? "utf-8") !== "utf-8") return;
  const lines = bytes.toString("latin1").split(/\r\n?|\n/);
  const isGuessed = (line: string): boolean => !isUtf8(Buffer.from(line, "latin1"));
  if (!lines.some((line) => isGuessed(line) && !/^\s*#/.test(line))) return;
  const place = lines.findIndex((line) => isGuessed(line) && NOT_PLAINLY_WESTERN.test(line));
  if (place < 0) return;
  const message = `.env is not in UTF-8, and line ${place + 1} cannot be read for certain. Save the file as UTF-8.`;
  throw new DearlyError("invalid_config", message);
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
  const smtp = { ...(hasType(written, "smtp") && withoutConnection(written)), ...smtpSettingsFromUrl(url) };
  return { ...settings, providers: { smtp, ...others } };
}
