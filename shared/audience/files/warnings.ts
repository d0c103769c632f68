import { meansNothing } from "./cells.js";
import type { Column } from "./headings.js";
import type { Reading } from "./types.js";

/** Cells that would probably not print or test as expected. They might be meant, so they are kept, with a warning. */
const DOUBTS: [pattern: RegExp, says: string][] = [
  [/^(?:None|nan|nil)$/, "is text, and would be printed. Empty the cells that have no value"],
  [/^No$/, 'is text, which an if takes for true. Compare it, as in == "Yes", or write true and false'],
  [/^\d(?:[.,]\d+)?E\+\d\d$/, "has lost digits in a spreadsheet. Format the column as text and export again"],
  [/\uFFFD|Ã[\u0080-\u00bf]|â€/, "has garbled characters. Export the file again as UTF-8"],
  [/&(?:amp|quot|apos|nbsp|#\d+);/, "has an HTML entity, which would be printed as it is. Write the character itself"],
  [/\n[^\n@]{1,200}@[^\s,;|]{1,100}[,;|\t]\S/, "seems to hold the rows below it. Look for a stray quote"],
];
const ANY_DOUBT = new RegExp(DOUBTS.map(([{ source }]) => source).join("|"));

/** A value of these keys that cannot be understood is replaced by the project's. */
const SETTINGS: Record<string, { isKnown(text: string): boolean; example: string }> = {
  timezone: { isKnown: (timeZone) => succeeds(() => Intl.DateTimeFormat("en", { timeZone })), example: "Europe/Oslo" },
  locale: { isKnown: (text) => /^[a-z]{2,3}(?![\p{L} ])/iu.test(text), example: "fr-CA" },
};

/** Makes a function that warns of the first cell of each doubtful kind in a column. */
export function doubter({ heading, key, type }: Column, { warn }: Reading): (text: string, line: number) => void {
  const said = new Set<string>();
  const say = (text: string, line: number, says: string): void => {
    if (!said.has(says)) warn(`${JSON.stringify(text.slice(0, 40))} in column "${heading}" (line ${line}) ${says}.`);
    said.add(says);
  };

  const setting = Object.hasOwn(SETTINGS, key) ? SETTINGS[key] : undefined;
  const known = new Set<string>();
  const readAsEmpty = `is read as an empty cell. If it is a value, add --map "${heading}=${key}:text"`;
  return (text, line) => {
    if (!type && meansNothing(text)) {
      say(text, line, readAsEmpty);
    } else if (!setting) {
      if (type || !ANY_DOUBT.test(text)) return;
      for (const [pattern, says] of DOUBTS) if (pattern.test(text)) say(text, line, says);
    } else if (said.size === 0 && !known.has(text)) {
      if (setting.isKnown(text)) known.add(text);
      else say(text, line, `is no ${key} such as ${setting.example}, so the project's is used`);
    }
  };
}

function succeeds(work: () => unknown): boolean {
  try {
    work();
    return true;
  } catch {
    return false;
  }
}
