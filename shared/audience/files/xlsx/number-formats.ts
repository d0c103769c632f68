import { DAY, SECOND } from "../../../core/duration.js";

/** Spells a cell's number. A workbook stores dates as numbers, and only the cell's format tells them apart. */
export interface NumberSpeller {
  (value: number): string;
  /** Whether a number that it spelled has decimals that the sheet does not show. */
  hidesDigits?: (spelled: string) => boolean;
}

// ECMA-376 gives these formats numbers and no code in the file. Those from 27 up are East Asian dates and times.
const BUILT_IN_TIMES = new Set([18, 19, 20, 21, 32, 33, 45, 46, 47]);
const BUILT_IN_DATES = new Set([
  14, 15, 16, 17, 22, 27, 28, 29, 30, 31, 34, 35, 36, 50, 51, 52, 53, 54, 55, 56, 57, 58,
]);
const BUILT_IN_CODES: Record<number, string> = {
  1: "0",
  3: "0",
  2: "0.00",
  4: "0.00",
  7: "0.00",
  8: "0.00",
  39: "0.00",
  40: "0.00",
};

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
  const masked = maskSpeller(written);
  if (masked) return masked;
  if (/%|E|\//i.test(symbols) || !/[0#]/.test(symbols)) return plain;

  const [, zeros = "", optional = ""] = /\.(0*)([#?]*)/.exec(symbols) ?? [];
  const shown = zeros.length + optional.length;
  const spell = (value: number): string => {
    const text = plain(value);
    // A division that never ends fills all 15 digits, and no one means those.
    const rounded = /\.\d{9,}$/.test(text) && Math.abs(value) >= 1 ? plain(Number(value.toFixed(shown))) : text;
    return zeros === "" ? rounded : withDecimals(rounded, zeros.length);
  };
  return Object.assign(spell, { hidesDigits: (spelled: string) => (spelled.split(".")[1]?.length ?? 0) > shown });
}

/** Postal codes, invoice numbers and phones are whole numbers with a format such as 00000-0000 or "INV-"00000. */
function maskSpeller(code: string): NumberSpeller | undefined {
  const sections = code.split(/;(?=(?:[^"]*"[^"]*")*[^"]*$)/).map((section) => {
    const [, sign, limit] = /\[([<>]=?)(\d+)\]/.exec(section) ?? [];
    const parts = section.replace(/\[[^\]]*\]|[_*]./g, "").match(/"[^"]*"|\\.|./g) ?? [];
    const holds = (value: number): boolean =>
      !sign ||
      (sign.endsWith("=") && value === Number(limit)) ||
      (sign.startsWith("<") ? value < Number(limit) : value > Number(limit));
    return { parts, holds };
  });
  const shape = sections[0]?.parts.map((part) => (/^[0#.,%?Ee@]$/.test(part) ? part : "x")).join("") ?? "";
  // A lone 0 with a unit or a currency beside it is an amount, and so are digits that are grouped in thousands.
  const isCode =
    /^x*00+x*$/.test(shape) || (/^x*[0#]+(?:x+[0#]+)+x*$/.test(shape) && !/^x*#+(?:x#+)*x##0x*$/.test(shape));
  if (!isCode) return undefined;
  return (value) => {
    const parts = sections.find(({ holds }) => holds(value))?.parts;
    return parts && Number.isSafeInteger(value) && value >= 0 ? filled(parts, String(value)) : plain(value);
  };
}

/** Digits fill a mask from the right, and its first place takes all that are left. */
function filled(parts: readonly string[], digits: string): string {
  const first = parts.findIndex((part) => part === "0" || part === "#");
  let [text, rest] = ["", digits];
  for (let at = parts.length - 1; at >= 0; at--) {
    const part = parts[at] ?? "";
    const taken = part !== "0" && part !== "#" ? undefined : at === first ? rest : rest.slice(-1);
    if (taken) rest = rest.slice(0, -taken.length);
    text = (taken === undefined ? part.replace(/^\\|^"|"$/g, "") : taken || part.replace("#", "")) + text;
  }
  return text.trim();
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
