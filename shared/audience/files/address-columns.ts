import { normalizeEmail } from "../../core/addresses.js";
import { isValidNumber, toE164 } from "../phones.js";
import type { Audience } from "../types.js";
import type { Respell } from "./conventions.js";
import { type Column, knownKey, planColumns, squash } from "./headings.js";
import { cellText, type Reading, type Row } from "./types.js";

// Headings do not always show where the addresses are, and then the cells do.

const PHONE = /^\+?[\d ()./-]{7,}$/;
const DATE_OR_ZIP = /^(?:\d{4}-\d\d-\d\d|\d\d?[./-]\d\d?[./-]\d{4}|\d{5}-\d{4})$/;
const PHONE_HEADING = /phone|mobil|cell|tel|sms|whatsapp|handy|portable|movil/;
const MOST_HINTS = 3;

export function looksLikePhone(text: string): boolean {
  return PHONE.test(text) && text.replace(/\D/g, "").length >= 7 && !DATE_OR_ZIP.test(text);
}

/** Plans the columns so that an empty Mobile does not hide a full Phone, and a column of yes and no under SMS is no phone. */
export async function planWithCells(
  headings: readonly string[],
  top: readonly Row[],
  rows: () => AsyncIterable<Row[]>,
  reading: Reading,
): Promise<Column[]> {
  const unfit = new Set<number>();
  headings.forEach((heading, index) => {
    if (squash(heading) === "sms" && !filledCells(top, index).some(looksLikePhone)) unfit.add(index);
  });
  for (const key of ["email", "phone"]) {
    const rivals = headings.flatMap((heading, index) => (knownKey(heading) === key && !unfit.has(index) ? index : []));
    if (rivals.length < 2) continue;
    const best = planColumns(headings, { ...reading, warn: () => undefined }, { unfit }).find((one) => one.key === key);
    if (!best || best.isMapped) continue;
    const empty = await emptyAmong(rivals, best.index, rows());
    if (empty.length < rivals.length) for (const index of empty) unfit.add(index);
  }
  return planColumns(headings, reading, { unfit });
}

/** The columns that are empty in every row, or none as soon as `best` shows a value. */
async function emptyAmong(indexes: number[], best: number, batches: AsyncIterable<Row[]>): Promise<number[]> {
  let empty = indexes;
  for await (const rows of batches) {
    empty = empty.filter((index) => rows.every(({ cells }) => cellText(cells[index]) === ""));
    if (!empty.includes(best)) return [];
  }
  return empty;
}

/** For each kind of address, the other columns that seem to hold it, each with its `--map`. */
export function addressHints(columns: readonly Column[], top: readonly Row[]): Audience["addressHints"] {
  const hintFor = (key: string, fits: (text: string, heading: string) => boolean): string | undefined => {
    const likely = columns.filter(({ index, heading, isCopy, isGuessed }) => {
      const cells = filledCells(top, index);
      const isUsed = columns.some((other) => other.index === index && (other.key === key || other.key === "id"));
      return !isUsed && !isCopy && !isGuessed && cells.filter((text) => fits(text, heading)).length > cells.length / 2;
    });
    const maps = likely.slice(0, MOST_HINTS).map(({ heading }) => `--map "${heading}=${key}"`);
    return maps.length > 0
      ? `No one has ${key === "email" ? "an email" : "a phone"}. To say which column holds it, add ${maps.join(" or ")}.`
      : undefined;
  };
  return {
    email: hintFor("email", (text) => normalizeEmail(text) !== undefined),
    phone: hintFor(
      "phone",
      (text, heading) =>
        looksLikePhone(text) &&
        (/^[+0(]|\d \d|^\d{3}-\d{3}-|^\d{11,12}$/.test(text) || PHONE_HEADING.test(squash(heading))),
    ),
  };
}

/** Gateways and Brevo write international numbers with no plus, under headings that say so. */
export function plusRestorer({ index, heading }: Column, top: readonly Row[], reading: Reading): Respell | undefined {
  if (!/^(?:sms|msisdn)$/.test(squash(heading))) return undefined;
  const restore: Respell = (text) =>
    /^[1-9]\d{9,14}$/.test(text) && !toE164(text, reading.options.defaultCountry) && isValidNumber(`+${text}`)
      ? `+${text}`
      : undefined;
  const bare = filledCells(top, index).filter((text) => /^\d+$/.test(text));
  const example = bare.find(restore);
  // A column of national numbers has some that would pass for another country's.
  const isInternational =
    bare.some((text) => text.length > 10) &&
    bare.filter((text) => isValidNumber(`+${text}`)).length >= bare.length * 0.9;
  if (example === undefined || !isInternational) return undefined;
  reading.warn(`The numbers in column "${heading}" are read as starting with their country code, as in +${example}.`);
  return restore;
}

export function filledCells(rows: readonly Row[], index: number): string[] {
  return rows.map(({ cells }) => cellText(cells[index])).filter(Boolean);
}
