import { DearlyError, messageOf } from "../../core/errors.js";
import { isAttributes, parseJson, storable } from "../../core/json-file.js";
import type { Attributes } from "../../core/vocabulary.js";
import { badRow, IDENTIFIERS, type Roster } from "../roster.js";
import type { AudienceEntry } from "../types.js";
import { meansNothing } from "./cells.js";
import {
  assertMapApplies,
  columnFinder,
  headingKey,
  knownKey,
  mappedKey,
  planColumns,
  type Column,
} from "./headings.js";
import { valuesByBrackets, valuesByLine, type JsonValue } from "./json-values.js";
import { admitRow, setterFor } from "./nesting.js";
import type { Source } from "./source.js";
import { lineBlocks, textBlocks } from "./text-blocks.js";
import type { Reader, Reading } from "./types.js";
import { valueReader } from "./values.js";
import { cellChecker, sayer } from "./warnings.js";

/** Blank lines, comments and a code fence above the data. */
const PREAMBLE = /^(?:\s|(?:\/\/|```).*\n)*/;
const MAX_CACHED_SHAPES = 1000;

/** Copies one key of a person in the file to their attributes. */
type KeyReader = (from: Attributes, to: Attributes, line: number) => void;

export function looksLikeJson(sample: string): boolean {
  return /^(\{|\[\s*(["{[\]/]|$))/.test(sample.replace(PREAMBLE, ""));
}

export function jsonValuesOf(source: Source, sample: string, reading: Reading): AsyncGenerator<JsonValue[]> {
  const isJsonLines = /^\{.+\n\s*\{/.test(sample.replace(PREAMBLE, "")) && !/^.*\[\s*$/m.test(sample);
  return isJsonLines
    ? valuesByLine(lineBlocks(source, reading))
    : valuesByBrackets(textBlocks(source, reading), reading.label);
}

/** Reads a JSON list of people, an object that wraps one, or JSON Lines. Values keep their JSON types. */
export async function jsonReader(source: Source, sample: string, reading: Reading): Promise<Reader> {
  const values = (): AsyncGenerator<JsonValue[]> => jsonValuesOf(source, sample, reading);

  const headings = await firstKeys(values(), reading);
  if (headings.length > 0) assertMapApplies(headings, reading);
  const rename = keyRenamer(reading);

  function toEntry(person: unknown, line: number, roster: Roster): AudienceEntry {
    if (person instanceof Error) return badRow(line, person.message);
    if (typeof person === "string" && person.includes("@")) return roster.admit(line, { email: person });
    if (!isAttributes(person)) return badRow(line, 'Each person must be an object, such as { "email": "…" }');
    return admitRow(roster, line, rename(person, line));
  }

  const columns = planColumns(headings, reading, { toKey: jsonKey });
  return {
    columns: Object.fromEntries(columns.map(({ heading, key }) => [heading, key])),
    sourceOf: columnFinder(columns),
    async *read(roster) {
      let line = 0;
      for await (const batch of values()) {
        const entries: AudienceEntry[] = [];
        for (const value of batch) {
          for (const person of peopleIn(value, reading)) {
            // People who share a line are numbered in order, so that each can be told apart.
            line = Math.max(value.line, line + 1);
            entries.push(toEntry(person, line, roster));
          }
        }
        yield entries;
      }
    },
  };
}

async function firstKeys(batches: AsyncIterable<JsonValue[]>, reading: Reading): Promise<string[]> {
  for await (const values of batches) {
    const people = values.flatMap((value) => peopleIn(value, reading));
    const keys = people.flatMap((person) => (isAttributes(person) ? Object.keys(person) : []));
    if (people.length > 0) return [...new Set(keys)];
  }
  return [];
}

/** The people that one value holds, or the error that keeps it from being read. */
function peopleIn({ text }: JsonValue, reading: Reading): unknown[] {
  let value: unknown;
  try {
    value = storable(parseJson(text));
  } catch (error) {
    return [error instanceof DearlyError ? error : new Error(`Not valid JSON: ${messageOf(error)}`)];
  }
  if (!isAttributes(value) || IDENTIFIERS.some((name) => name in value)) return [value];
  // The shape of a template's samples.
  const { customer, ...rest } = value;
  if (isAttributes(customer)) return [{ ...customer, ...rest }];
  return wrappedList(value, reading) ?? [value];
}

/** The list in an object such as `{ "count": 2, "people": [...] }`. */
function wrappedList(value: Attributes, { options }: Reading): unknown[] | undefined {
  const all = Object.values(value).filter((item) => Array.isArray(item));
  const lists = all.length === 1 && all[0]?.length === 0 ? all : all.filter((list) => isAttributes(list[0]));
  if (lists.length !== 1) return undefined;
  const isPerson = Object.keys(value).some((key) => knownKey(mappedKey(key, options.map) ?? key));
  return isPerson ? undefined : (lists[0] as unknown[]);
}

/** A key that a program wrote, such as orderId, stays as it would over the API. Others are read like headings. */
function jsonKey(key: string): string {
  return /^[a-z_]\w*$/.test(key) ? key : headingKey(key);
}

function keyRenamer(reading: Reading): (person: Attributes, line: number) => Attributes {
  const plans = new Map<string, KeyReader[]>();
  const readers = new Map<string, KeyReader>();
  // People differ in their keys, and one reader for each key warns once for them all.
  const readerOf = (column: Column): KeyReader => {
    const name = `${column.heading}\0${column.key}`;
    const reader = readers.get(name) ?? keyReader(column, reading);
    if (readers.size < MAX_CACHED_SHAPES) readers.set(name, reader);
    return reader;
  };
  return (person, line) => {
    const keys = Object.keys(person);
    const shape = keys.join("\0");
    let plan = plans.get(shape);
    if (!plan) {
      plan = planColumns(keys, reading, { toKey: jsonKey }).map(readerOf);
      if (plans.size < MAX_CACHED_SHAPES) plans.set(shape, plan);
    }
    const attributes: Attributes = {};
    for (const copy of plan) copy(person, attributes, line);
    return attributes;
  };
}

function keyReader(column: Column, reading: Reading): KeyReader {
  const set = setterFor(column.key);
  const say = sayer(column, reading);
  const checkCell = cellChecker(column, say);
  const readValue = valueReader(column, say);
  return (from, to, line) => {
    const value = from[column.heading];
    const isSwitch = column.type === "boolean" && typeof value === "number";
    if (typeof value !== "string" && !isSwitch) return column.isGuessed ? undefined : set(to, value);
    const text = String(value).trim().normalize("NFC");
    if (text !== "") checkCell(text, line);
    const isEmpty = text === "" || ((!column.type || column.type === "boolean") && meansNothing(text));
    const read = isEmpty ? null : readValue ? readValue(text, line) : text;
    if (read !== undefined) set(to, read);
  };
}
