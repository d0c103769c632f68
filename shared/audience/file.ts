import { basename } from "node:path";
import { DearlyError } from "../core/errors.js";
import { mentionsConsent } from "./files/consent-search.js";
import { openCsv } from "./files/csv.js";
import { jsonReader, looksLikeJson } from "./files/json.js";
import { openSource, type Source } from "./files/source.js";
import { tableReader } from "./files/table.js";
import { textSample } from "./files/text-blocks.js";
import type { AudienceFileOptions, Reader, Reading, Table } from "./files/types.js";
import { countryCode } from "./phones.js";
import { readRows } from "./read-rows.js";
import { Roster, type RosterOptions } from "./roster.js";
import type { Audience, AudienceEntry } from "./types.js";

export type { AudienceFileOptions };

export interface AudienceFile extends Audience {
  /** The key that each heading became, such as "first_name" for "First Name". */
  readonly columns: Readonly<Record<string, string>>;
  readonly warnings: readonly string[];
  /** Removes the copy that was made of standard input or a stream. */
  close(): Promise<void>;
}

/**
 * Opens a CSV, TSV, JSON, JSON Lines or xlsx file: a path, "-" for standard input, or a stream of its bytes.
 * The content decides the format, not the name. Throws a `DearlyError` that names the fix if it cannot be read.
 */
export async function openAudienceFile(
  input: string | AsyncIterable<Uint8Array>,
  options: AudienceFileOptions = {},
): Promise<AudienceFile> {
  const country = options.defaultCountry === undefined ? undefined : countryCode(options.defaultCountry);
  const label = options.label ?? (typeof input !== "string" ? "upload" : input === "-" ? "stdin" : basename(input));
  const source = await openSource(input);
  const warnings = new Set<string>();
  try {
    const reading: Reading = { label, options, warn: (message) => warnings.add(message) };
    const reader = await openReader(source, reading);
    const first = await firstEntries(reader);
    if (first.length === 0) {
      throw new DearlyError("invalid_input", `${label} has no people in it. Check the export, or add a row for each.`);
    }
    const mayHoldConsent = reader.isText ? () => mentionsConsent(reader, source, reading) : undefined;
    const people = readRows(
      { ...reader, mayHoldConsent },
      { defaultCountry: country, isGuest: guestTest(reader, first) },
    );
    return {
      label,
      columns: reader.columns,
      get warnings() {
        return [...people.warnings, ...warnings];
      },
      idColumn: reader.sourceOf("email") && reader.sourceOf("id"),
      addressHints: reader.addressHints,
      warn: reading.warn,
      mixesIdentifiers: people.mixesIdentifiers,
      async *read() {
        await source.assertUnchanged();
        yield* people.read();
      },
      close: source.close,
    };
  } catch (error) {
    await source.close();
    throw error;
  }
}

async function firstEntries(reader: Reader): Promise<AudienceEntry[]> {
  for await (const entries of reader.read(new Roster())) if (entries.length > 0) return entries;
  return [];
}

/** Guests must not share a profile. An id of 0 is someone's own only where ids count up from it, or `--map` says so. */
function guestTest(reader: Reader, [first, second]: readonly AudienceEntry[]): RosterOptions["isGuest"] {
  if (reader.sourceOf("id")?.type) return undefined;
  const idOf = (entry?: AudienceEntry): unknown => entry?.kind === "recipient" && entry.attributes.id;
  const countsFromZero = idOf(first) === "0" && idOf(second) === "1";
  return (line) => !countsFromZero || line !== first?.line;
}

const OTHER_FORMATS = [
  ["\xd0\xcf\x11\xe0", "an old Excel workbook (.xls), or one with a password"],
  ["\x1f\x8b", "compressed with gzip"],
  ["%PDF-", "a PDF"],
  ["{\\rtf", "a rich text document"],
  ["\x89PNG", "an image"],
  ["\xff\xd8\xff", "an image"],
] as const;

async function openReader(source: Source, reading: Reading): Promise<Reader> {
  const format = await openFormat(source, reading);
  return "tables" in format ? tableReader(format.tables, reading) : jsonReader(source, format.jsonSample, reading);
}

/** Tells a file's format by its content. */
export async function openFormat(
  source: Source,
  reading: Reading,
): Promise<{ tables: Table[] } | { jsonSample: string }> {
  const refuse = (what: string): DearlyError =>
    new DearlyError("invalid_input", `${reading.label} is ${what}. Give a CSV, xlsx or JSON file of people.`);

  const signature = source.head.toString("latin1");
  const other = OTHER_FORMATS.find(([start]) => signature.startsWith(start));
  if (other) throw refuse(other[1]);
  if (signature.startsWith("PK\x03\x04")) {
    const { openSheets } = await import("./files/xlsx/sheets.js");
    return { tables: await openSheets(source.path, reading) };
  }

  const sample = await textSample(source, reading);
  if (sample.trim() === "") throw refuse("empty");
  if (/^\s*<(\?xml|!doctype|html|table)/i.test(sample)) throw refuse("an HTML or XML document");
  return looksLikeJson(sample) ? { jsonSample: sample } : { tables: openCsv(source, sample, reading) };
}
