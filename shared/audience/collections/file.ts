import { Readable } from "node:stream";
import { z } from "zod";
import { DearlyError } from "../../core/errors.js";
import { decodeText } from "../../core/text.js";
import type { Attributes } from "../../core/vocabulary.js";
import { parseYaml } from "../../core/yaml-file.js";
import { openFormat } from "../file.js";
import { openSource } from "../files/source.js";
import type { DateOrder, Reading } from "../files/types.js";
import { limitBytes, MOST_YAML_BYTES } from "./limits.js";
import { readJsonRows, recordsIn } from "./records.js";
import { readTable } from "./table.js";

export interface CollectionFile {
  rows: Attributes[];
  /** A table has them even with no rows. */
  columns?: string[];
  warnings: string[];
}

/** An audience's warnings name flags. A collection has none, so it is told the same in terms of its own file. */
const ADVICE: [flag: RegExp, instead: string][] = [
  [/add --map "[^]*?=([^"=]*)"/g, 'name the column "$1"'],
  [/add --date-order/g, "write it as 2027-03-01, or set date_order in dearly.yaml"],
  [/Say which with --decimal point or --decimal comma/g, "Write the numbers with no thousands marks, and two decimals"],
  [/(?:[Aa]dd|[Gg]ive|name it with) --encoding[^.]*/g, "Save it as UTF-8"],
  [/\bpeople\b/g, "rows"],
  [/\bperson\b/g, "row"],
  [/ names no one, and/g, ""],
];

/**
 * Reads a collection from CSV, TSV, xlsx, JSON, JSON Lines or YAML. Only YAML is told by the name.
 * @throws DearlyError if any row cannot be read, since a catalog with a gap would be wrong in silence.
 */
export async function readCollectionFile(
  bytes: Uint8Array,
  { label, dateOrder }: { label: string; dateOrder?: DateOrder },
): Promise<CollectionFile> {
  limitBytes(label, bytes.length);
  if (/\.ya?ml$/i.test(label)) return { rows: readYaml(bytes, label), warnings: [] };

  const warnings = new Set<string>();
  const reading: Reading = { label, options: { dateOrder }, warn: (message) => warnings.add(reworded(message, label)) };
  const source = await openSource(Readable.from([bytes]));
  try {
    const format = await openFormat(source, reading);
    const content =
      "tables" in format
        ? await readTable(format.tables, reading)
        : { rows: await readJsonRows(source, format.jsonSample, reading) };
    return { ...content, warnings: [...warnings] };
  } catch (cause) {
    if (!(cause instanceof DearlyError)) throw cause;
    throw new DearlyError(cause.code, reworded(cause.message, label), { cause });
  } finally {
    await source.close();
  }
}

function reworded(message: string, label: string): string {
  const reword = (part: string): string => ADVICE.reduce((text, [flag, instead]) => text.replace(flag, instead), part);
  return message.split(label).map(reword).join(label);
}

function readYaml(bytes: Uint8Array, label: string): Attributes[] {
  if (bytes.length > MOST_YAML_BYTES) {
    const limit = `${MOST_YAML_BYTES / 1e6} MB, which is the limit for YAML`;
    throw new DearlyError("too_large", `${label} is over ${limit}. Save it as CSV or JSON.`);
  }
  const parsed = parseYaml(decodeText(bytes, label), label, z.unknown());
  if (parsed.ok) return recordsIn(parsed.value, label);
  const [{ line = 1, message = "", hint = "" } = {}] = parsed.problems;
  throw new DearlyError("invalid_input", `${label}, line ${line}: ${message}. ${hint}`.trim());
}
