import { normalizeEmail } from "../../core/addresses.js";
import { personalZone } from "../../liquid/dates/zone.js";
import { senseOf } from "../consent/senses.js";
import type { Column } from "./headings.js";
import { localeOf } from "./languages.js";
import type { Say } from "./warnings.js";

/** Gives the value of a cell that is not empty. Undefined sets nothing. */
export type ValueReader = (text: string, line: number) => unknown;

/** Google Contacts puts ::: between the values of one cell, and people write the others. */
const BETWEEN_EMAILS = /\s*:::\s*|\s*[;,/|]\s*|\s+/;
const MOST_REMEMBERED = 1000;

/** Reads the cells of a column that Dearly itself goes by, or that is to hold true and false. Others need none. */
export function valueReader(column: Column, say: Say): ValueReader | undefined {
  if (column.type === "boolean") return (text, line) => booleanOf(text, line, say);
  if (column.key === "locale" || column.key === "timezone") return settingReader(column, say);
  if (column.type || (column.key !== "email" && column.key !== "phone")) return undefined;

  return (text, line) => {
    const isList = column.key === "email" ? text.indexOf("@") !== text.lastIndexOf("@") : text.includes(":::");
    if (!isList) return text;
    const parts = text.split(column.key === "email" ? BETWEEN_EMAILS : /\s*:::\s*/).filter(Boolean);
    if (column.key === "email" && !parts.every((part) => normalizeEmail(part))) return text;
    // Warnings outlive the erasure of a person, so this one names no address.
    say(undefined, line, "has more than one address. Only the first of each such cell is used");
    return parts[0];
  };
}

function booleanOf(text: string, line: number, say: Say): boolean | string {
  const sense = senseOf(text);
  if (sense === "yes" || sense === "no") return sense === "yes";
  say(text, line, "is neither a yes nor a no, so it stays text, which an if takes for true");
  return text;
}

function settingReader({ key, type, isGuessed }: Column, say: Say): ValueReader {
  const known = new Map<string, string | undefined>();
  const understand = (text: string): string | undefined =>
    key === "locale" ? localeOf(text) : personalZone(text) && text;
  return (text, line) => {
    const value = known.has(text) ? known.get(text) : understand(text);
    if (known.size < MOST_REMEMBERED) known.set(text, value);
    if (value === undefined) {
      const example = key === "locale" ? "fr-CA" : "Europe/Oslo";
      say(text, line, `is no ${key} such as ${example}, so ${isGuessed ? "it sets none" : "the project's is used"}`);
      return isGuessed ? undefined : text;
    }
    if (type) return text;
    if (value !== text && !isGuessed) say(text, line, "is no locale code, so it is read as its language's code");
    return value;
  };
}
