import { type Command, InvalidArgumentError, Option } from "commander";
import { type AudienceFile, type AudienceFileOptions, openAudienceFile } from "../../shared/audience/file.js";
import type { Project } from "../../shared/config/project.js";
import { DearlyError } from "../../shared/core/errors.js";
import { withTidying } from "./signals.js";

export type ReadingFlags = Omit<AudienceFileOptions, "label">;

/** The options that say how to read an audience file. */
export function addReadingOptions(command: Command): Command {
  const options = [
    new Option("--map <heading=key>", 'The key for a column, or "-" to leave it out. Repeatable').argParser(toMapping),
    new Option("--default-country <code>", "For phone numbers that lack a country code, such as US"),
    new Option("--date-order <order>", "How to read 01/02/2027").choices(["day-first", "month-first"]),
    new Option("--decimal <mark>", "How to read 1.234 and 1,234").choices(["point", "comma"]),
    new Option("--encoding <name>", "Such as windows-1251. Unicode and Western European text need none"),
    new Option("--sheet <name>", "The worksheet to read"),
  ];
  for (const option of options) command.addOption(option.helpGroup("Reading the file:"));
  return command;
}

function toMapping(written: string, earlier: Record<string, string> = {}): Record<string, string> {
  // A heading may hold an equals sign, and a key cannot.
  const [, heading, key] = /^(.+)=([^=]+)$/s.exec(written) ?? [];
  if (!heading || !key) throw new InvalidArgumentError('Write the heading and the key, as in --map "Kontakt=email".');
  return { ...earlier, [heading.trim()]: key.trim() };
}

/** Opens a file, or standard input for "-", for as long as `work` runs. */
export async function withAudience<Result>(
  project: Project,
  path: string,
  flags: ReadingFlags,
  work: (audience: AudienceFile) => Promise<Result>,
): Promise<Result> {
  if (path === "-" && process.stdin.isTTY) {
    throw new DearlyError("invalid_input", '"-" reads the audience from standard input, but nothing is piped in.');
  }
  const {
    map,
    decimal,
    encoding,
    sheet,
    dateOrder = project.dateOrder,
    defaultCountry = project.defaultCountry,
  } = flags;
  const audience = await openAudienceFile(path, { map, decimal, encoding, sheet, dateOrder, defaultCountry });
  // Standard input is copied to a file, which holds people's data.
  return withTidying(
    () => work(audience),
    () => audience.close(),
  );
}
