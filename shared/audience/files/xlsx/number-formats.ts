import { DAY, SECOND } from "../../../core/duration.js";

/** Spells a cell's number. A workbook stores dates as numbers, and only the cell's format tells them apart. */
export type NumberSpeller = (value: number) => string;

// ECMA-376 gives these formats numbers and no code in the file. Those from 27 up are East Asian dates and times.
const BUILT_IN_TIMES = new Set([18, 19, 20, 21, 32, 33, 45, 46, 47]);
const BUILT_IN_DATES = new Set([
  14, 15, 16, 17, 22, 27, 28, 29, 30, 31, 34, 35, 36, 50, 51, 52, 53, 54, 55, 56, 57, 58,
]);
const BUILT_IN_CODES: Record<number, string> = { 2: "0.00", 4: "0.00", 7: "0.00", 8: "0.00", 39: "0.00", 40: "0.00" };

const EPOCH_1900 = Date.UTC(1899, 11, 30);
const EPOCH_1904 = Date.UTC(1904, 0, 1);
const LAST_DAY = Date.UTC(9999, 11, 31);

export function spellerFor(formatId: number, code: string | undefined, uses1904: boolean): NumberSpeller {
  const written = code ?? BUILT_IN_CODES[formatId] ?? "";
  // Quoted text, escaped characters, colours and currencies may hold any letter.
  const symbols = written.replace(/"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|General/gi, "").split(";")[0] ?? "";
  const isBuiltIn = code === undefined;
  if (/[dy]|mmm/i.test(symbols) || (isBuiltIn && BUILT_IN_DATES.has(formatId))) return (days) => date(days, uses1904);
  if (/[hs]/i.test(symbols) || (isBuiltIn && BUILT_IN_TIMES.has(formatId))) return time;
  // Postal codes are numbers with a format such as 00000.
  if (/^0{2,}$/.test(symbols))
    return (value) => (value < 0 ? plain(value) : plain(value).padStart(symbols.length, "0"));

  const decimals = /%|E/i.test(symbols) ? 0 : (/\.(0+)/.exec(symbols)?.[1]?.length ?? 0);
  return decimals === 0 ? plain : (value) => withDecimals(plain(value), decimals);
}

/** Spreadsheets show 15 digits, which hides the error in a sum such as 0.1 + 0.2. */
export function plain(value: number): string {
  return String(Number.isSafeInteger(value) ? value : Number(value.toPrecision(15)));
}

/** 12.5 shown as 12.50 keeps its zero. Digits that the format hides are kept too. */
function withDecimals(text: string, decimals: number): string {
  if (text.includes("e")) return text;
  const [whole, fraction = ""] = text.split(".");
  return `${whole}.${fraction.padEnd(decimals, "0")}`;
}

function date(days: number, uses1904: boolean): string {
  // The 1900 system counts a 29 February 1900 that never was.
  const epoch = uses1904 ? EPOCH_1904 : EPOCH_1900 + (days > 0 && days < 61 ? DAY : 0);
  const instant = epoch + Math.round((days * DAY) / SECOND) * SECOND;
  if (Math.abs(instant) > LAST_DAY) return plain(days);
  return isoText(new Date(instant).toISOString());
}

/** A workbook's times have no zone, and midnight means the day alone. */
export function isoText(iso: string): string {
  return iso.slice(0, 19).replace("T00:00:00", "").replace("T", " ");
}

function time(days: number): string {
  if (days < 0) return plain(days);
  const seconds = Math.round((days * DAY) / SECOND);
  const parts = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60];
  if (seconds % 60 !== 0) parts.push(seconds % 60);
  return parts.map((part) => String(part).padStart(2, "0")).join(":");
}
