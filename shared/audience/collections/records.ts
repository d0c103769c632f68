import { DearlyError, messageOf } from "../../core/errors.js";
import { isAttributes, parseJson, storable } from "../../core/json-file.js";
import type { Attributes } from "../../core/vocabulary.js";
import { jsonValuesOf } from "../files/json.js";
import type { Source } from "../files/source.js";
import type { Reading } from "../files/types.js";
import { limitRows } from "./limits.js";

const EXAMPLE = '{ "sku": "B-17", "price": 12 }';

/** Reads a JSON list, an object that wraps one, or JSON Lines. */
export async function readJsonRows(source: Source, sample: string, reading: Reading): Promise<Attributes[]> {
  const { label } = reading;
  const values: unknown[] = [];
  for await (const batch of jsonValuesOf(source, sample, reading)) {
    for (const { text, line } of batch) {
      try {
        values.push(parseJson(text));
      } catch (error) {
        throw new DearlyError("invalid_input", `${label}, line ${line}: this is not valid JSON: ${messageOf(error)}.`);
      }
    }
    limitRows(label, values.length);
  }
  const isList = /^[^{]*\[/.test(sample);
  return recordsIn(values.length === 1 && !isList ? values[0] : values, label);
}

/** The rows in data of any source: a list of objects, or an object such as `{ "count": 2, "products": [...] }`. */
export function recordsIn(data: unknown, label: string): Attributes[] {
  const rows = isAttributes(data) ? unwrapped(data, label) : data;
  if (!Array.isArray(rows)) throw notAList(label);
  limitRows(label, rows.length);
  return rows.map((row: unknown, index) => {
    if (isAttributes(row)) return recordOf(row);
    throw new DearlyError("invalid_input", `${label}: row ${index + 1} must be an object, such as ${EXAMPLE}.`);
  });
}

/** Text is trimmed as a cell is. A blank one is an empty cell, which is missing data. */
export function recordOf(row: Attributes): Attributes {
  const record = storable(row);
  for (const key in record) if (typeof record[key] === "string") record[key] = record[key].trim() || null;
  return record;
}

function unwrapped(data: Attributes, label: string): unknown[] {
  const values = Object.values(data);
  const all = values.filter((value) => Array.isArray(value));
  const lists = all.length === 1 && all[0]?.length === 0 ? all : all.filter((list) => isAttributes(list[0]));
  if (lists.length === 1) return lists[0] as unknown[];
  // Rows by their keys, several lists, or an error's body would each be taken for one strange row.
  if (lists.length > 1 || values.every(isAttributes) || "error" in data || "errors" in data) throw notAList(label);
  return [data];
}

function notAList(label: string): DearlyError {
  return new DearlyError("invalid_input", `${label} must hold one list of rows, such as [${EXAMPLE}].`);
}
