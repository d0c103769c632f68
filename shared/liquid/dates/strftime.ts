import { BadValue } from "../problems.js";
import type { Fields, Moment } from "./moment.js";
import { type DateNames, ENGLISH } from "./names.js";
import { abbreviationAt } from "./zone.js";

export interface StrftimeOptions {
  names?: DateNames;
  /** Directives to add or replace, by their letter. */
  directives?: Readonly<Record<string, (moment: Moment) => string>>;
}

/** What stands between the percent sign and the letter, as in `%-d`, `%^10B` and `%:z`. */
interface Style {
  /** Undefined leaves it to the directive, and "" is no padding. */
  padding: string | undefined;
  width: number | undefined;
  flags: string;
  colons: number;
}

type Directive = (moment: Moment, style: Style, options: StrftimeOptions) => string;
type Piece = string | { letter: string; style: Style; written: string };

const DIRECTIVE = /%([-0^#_]*)([1-9]\d*)?(:{0,3})(?:E(?=[cCxXyY])|O(?=[deHkIlmMSuUVwWy]))?([a-zA-Z%])/g;
const MAX_WIDTH = 100;
const MAX_FORMAT_LENGTH = 10_000;
const MAX_REMEMBERED = 500;

function padNumber(value: number, width: number, padding: string): string {
  if (value >= 0 || padding !== "0") return String(value).padStart(width, padding);
  return `-${String(-value).padStart(width - 1, "0")}`;
}

function numeric(width: number, padding: string, read: (fields: Fields, moment: Moment) => number): Directive {
  return (moment, style) => padNumber(read(moment.fields(), moment), style.width ?? width, style.padding ?? padding);
}

function year(read: (fields: Fields) => number): Directive {
  return (moment, style) => {
    const value = read(moment.fields());
    return padNumber(value, style.width ?? (value < 0 ? 5 : 4), style.padding ?? "0");
  };
}

function padText(text: string, { flags, width = 0, padding = " " }: Style): string {
  return (flags.includes("^") ? text.toUpperCase() : text).padStart(width, padding);
}

function word(read: (moment: Moment, names: DateNames) => string | undefined): Directive {
  return (moment, style, { names = ENGLISH }) => {
    const text = read(moment, names) ?? "";
    if (!style.flags.includes("#")) return padText(text, style);
    const swapped = text === text.toUpperCase() ? text.toLowerCase() : text.toUpperCase();
    return padText(swapped, { ...style, flags: "" });
  };
}

function composite(format: string): Directive {
  return (moment, style, options) =>
    padText(strftime(moment, format, options), { ...style, padding: style.padding || " " });
}

function fraction(digits: number): Directive {
  return ({ epochMs }, { width = digits }) => {
    const microseconds = Math.min(999_999, Math.round((epochMs - Math.floor(epochMs / 1000) * 1000) * 1000));
    return String(microseconds).padStart(6, "0").padEnd(width, "0").slice(0, width);
  };
}

const utcOffset: Directive = ({ offset }, { colons, width = 0, padding = "0" }) => {
  const minutes = String(Math.abs(offset) % 60).padStart(2, "0");
  const tail = [minutes, `:${minutes}`, `:${minutes}:00`, minutes === "00" ? "" : `:${minutes}`][colons] ?? "";
  const sign = offset < 0 ? "-" : "+";
  const hours = String(Math.floor(Math.abs(offset) / 60));
  const digits = Math.max(2, width - tail.length - 1);
  return (padding === " " ? (sign + hours).padStart(digits + 1) : sign + hours.padStart(digits, "0")) + tail;
};

const positiveModulo = (value: number, divisor: number): number => ((value % divisor) + divisor) % divisor;
const daysIn = (year: number): number => (year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 366 : 365);
const daysSinceMonday = ({ weekday }: Fields): number => (weekday + 6) % 7;
const hourOfTwelve = ({ hour }: Fields): number => hour % 12 || 12;

/** An ISO week belongs to the year that its Thursday is in. */
function isoWeek(fields: Fields): { year: number; week: number } {
  let { year } = fields;
  let thursday = fields.yearDay - daysSinceMonday(fields) + 3;
  if (thursday < 1) thursday += daysIn(--year);
  else if (thursday > daysIn(year)) thursday -= daysIn(year++);
  return { year, week: Math.ceil(thursday / 7) };
}

const shortMonth = word((moment, names) => names.shortMonths[moment.fields().month - 1]);

const DIRECTIVES: Readonly<Record<string, Directive>> = {
  Y: year((fields) => fields.year),
  C: numeric(2, "0", (fields) => Math.floor(fields.year / 100)),
  y: numeric(2, "0", (fields) => positiveModulo(fields.year, 100)),
  m: numeric(2, "0", (fields) => fields.month),
  B: word((moment, names) => names.months[moment.fields().month - 1]),
  b: shortMonth,
  h: shortMonth,
  d: numeric(2, "0", (fields) => fields.day),
  e: numeric(2, " ", (fields) => fields.day),
  j: numeric(3, "0", (fields) => fields.yearDay),
  H: numeric(2, "0", (fields) => fields.hour),
  k: numeric(2, " ", (fields) => fields.hour),
  I: numeric(2, "0", hourOfTwelve),
  l: numeric(2, " ", hourOfTwelve),
  P: word((moment) => (moment.fields().hour < 12 ? "am" : "pm")),
  p: word((moment) => (moment.fields().hour < 12 ? "AM" : "PM")),
  M: numeric(2, "0", (fields) => fields.minute),
  S: numeric(2, "0", (fields) => fields.second),
  L: fraction(3),
  N: fraction(9),
  z: utcOffset,
  Z: word((moment) => abbreviationAt(moment.zone, moment.epochMs)),
  A: word((moment, names) => names.days[moment.fields().weekday]),
  a: word((moment, names) => names.shortDays[moment.fields().weekday]),
  u: numeric(1, "0", (fields) => fields.weekday || 7),
  w: numeric(1, "0", (fields) => fields.weekday),
  G: year((fields) => isoWeek(fields).year),
  g: numeric(2, "0", (fields) => positiveModulo(isoWeek(fields).year, 100)),
  V: numeric(2, "0", (fields) => isoWeek(fields).week),
  U: numeric(2, "0", (fields) => Math.floor((fields.yearDay + 6 - fields.weekday) / 7)),
  W: numeric(2, "0", (fields) => Math.floor((fields.yearDay + 6 - daysSinceMonday(fields)) / 7)),
  s: numeric(1, "0", (_, moment) => Math.floor(moment.epochMs / 1000)),
  n: word(() => "\n"),
  t: word(() => "\t"),
  "%": word(() => "%"),
  c: composite("%a %b %e %H:%M:%S %Y"),
  D: composite("%m/%d/%y"),
  x: composite("%m/%d/%y"),
  F: composite("%Y-%m-%d"),
  T: composite("%H:%M:%S"),
  X: composite("%H:%M:%S"),
  R: composite("%H:%M"),
  r: composite("%I:%M:%S %p"),
  v: composite("%e-%^b-%Y"),
};

function paddingOf(flags: string): string | undefined {
  if (flags.includes("-")) return "";
  if (!/[0_]/.test(flags)) return undefined;
  return flags.lastIndexOf("0") > flags.lastIndexOf("_") ? "0" : " ";
}

function parseFormat(format: string): Piece[] {
  const refuse = (reason: string): BadValue => new BadValue(reason, { parameter: "format" });
  if (format.length > MAX_FORMAT_LENGTH) throw refuse("is too long for a date format");
  const pieces: Piece[] = [];
  let end = 0;
  for (const match of format.matchAll(DIRECTIVE)) {
    const [written, flags = "", digits, colons = "", letter = ""] = match;
    if (colons && letter !== "z") continue;
    const width = digits === undefined ? undefined : Number(digits);
    if (width !== undefined && width > MAX_WIDTH) throw refuse(`pads a field to more than ${MAX_WIDTH} characters`);
    if (match.index > end) pieces.push(format.slice(end, match.index));
    pieces.push({ letter, written, style: { flags, width, colons: colons.length, padding: paddingOf(flags) } });
    end = match.index + written.length;
  }
  return [...pieces, format.slice(end)];
}

const parsedFormats = new Map<string, Piece[]>();

/** Ruby's Time#strftime. A directive that it does not know is left as written. */
export function strftime(moment: Moment, format: string, options: StrftimeOptions = {}): string {
  let pieces = parsedFormats.get(format);
  if (!pieces) {
    if (parsedFormats.size >= MAX_REMEMBERED) parsedFormats.clear();
    pieces = parseFormat(format);
    parsedFormats.set(format, pieces);
  }
  let text = "";
  for (const piece of pieces) {
    if (typeof piece === "string") text += piece;
    else {
      const added = options.directives?.[piece.letter]?.(moment);
      text += added ?? DIRECTIVES[piece.letter]?.(moment, piece.style, options) ?? piece.written;
    }
  }
  return text;
}
