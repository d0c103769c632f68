import { consentColumn } from "../consent/columns.js";
import { senseOf } from "../consent/senses.js";
import { jsonValue, meansNothing } from "./cells.js";
import type { Column } from "./headings.js";
import type { Reading } from "./types.js";

/** Cells that would probably not print or test as expected. They might be meant, so they are kept, with a warning. */
const WARNINGS: [pattern: RegExp, says: string][] = [
  [/^(?:None|nan|nil)$/, "is text, and would be printed. Empty the cells that have no value"],
  [/^\d(?:[.,]\d+)?E\+\d\d$/, "has lost digits in a spreadsheet. Format the column as text and export again"],
  [/\uFFFD|Ã[\u0080-\u00bf]|â€/, "has garbled characters. Export the file again as UTF-8"],
  [/(?![\t\n\r])\p{Cc}/u, "has a control character, which would be sent as it is. Remove it"],
  [/&(?:amp|quot|apos|nbsp|#\d+);/, "has an HTML entity, which would be printed as it is. Write the character itself"],
  [/\n[^\n@]{1,200}@[^\s,;|]{1,100}[,;|\t]\S/, "seems to hold the rows below it. Look for a stray quote"],
];
const ANY_WARNING = new RegExp(WARNINGS.map(([{ source }]) => source).join("|"), "u");

/** Warns about a cell, by its text or its name, unless an earlier one of its column had the same said of it. */
export type Say = (cell: string | { cell: string } | undefined, line: number, says: string) => void;

export function sayer({ heading }: Column, { warn }: Reading): Say {
  const said = new Set<string>();
  return (text, line, says) => {
    if (said.has(says)) return;
    said.add(says);
    const cell = typeof text === "string" ? JSON.stringify(text.slice(0, 40)) : text ? `Cell ${text.cell}` : "A cell";
    warn(`${cell} in column "${heading}" (line ${line}) ${says}.`);
  };
}

/** Makes a function that warns of each suspicious kind of cell in a column. `sample` is the column's first cells. */
export function cellChecker(
  { heading, key, type, isGuessed, isCopy }: Column,
  say: Say,
  sample: readonly string[] = [],
): (text: string, line: number) => void {
  // The column's other key warns for both.
  if (type ?? isGuessed ?? isCopy) return () => undefined;
  const mapTo = (suffix: string): string => `--map "${heading}=${key}:${suffix}"`;
  const readAsEmpty = `is read as an empty cell. If it is a value, add ${mapTo("text")}`;
  const takenForTrue = `is text, which an if takes for true. Compare it, as in == "Yes", or add ${mapTo("boolean")}`;
  const isSwitch = holdsSwitches(key, sample);
  let mayBeJson = true;

  return (text, line) => {
    if (meansNothing(text)) return say(text, line, readAsEmpty);
    if (text === "No" || (isSwitch && senseOf(text) === "no" && !/^(?:false|none|never)$/i.test(text)))
      say(text, line, takenForTrue);
    if (mayBeJson && /^(?:\{\s*"|\[\s*["{\d])/.test(text) && typeof jsonValue(text) === "object") {
      mayBeJson = false;
      say(undefined, line, `holds JSON, which stays text. To read its parts, add ${mapTo("json")}`);
    }
    if (ANY_WARNING.test(text)) for (const [pattern, says] of WARNINGS) if (pattern.test(text)) say(text, line, says);
  };
}

/** In other columns, f is a gender, 0 a count and NO a country. Consent is read by its own rule. */
function holdsSwitches(key: string, sample: readonly string[]): boolean {
  const kind = consentColumn(key)?.kind;
  if (
    kind === "refusal" ||
    kind === "permission" ||
    /(?:^|_)(?:id|locale|language|gender|sex|country|count)$/.test(key)
  )
    return false;
  // Zeros alone are more often an amount.
  return (
    sample.some((text) => text !== "0") &&
    sample.every((text) => meansNothing(text) || ["yes", "no"].includes(senseOf(text)))
  );
}
