import { MARK } from "../../syntax/marks.js";

/** Fixed text, and the slots whose values go between it. */
export type Parts = (string | number)[];

/** The slot of the preheader. The slots of a trace's steps follow it. */
export const PREHEADER_SLOT = 0;

/** Stands for a value while the document goes through MJML. */
export function valuePlaceholder(slot: number): string {
  return `${MARK}v${slot}z`;
}

/** Marks a place where the HTML is to be cut, so that what precedes it can be repeated or left out. */
export function cutPlaceholder(slot: number): string {
  return `${MARK}c${slot}z`;
}

export const CUT = new RegExp(`${MARK}c(\\d+)z`, "g");
const VALUE = new RegExp(`${MARK}v(\\d+)z`);

export function partsOf(text: string): Parts {
  return text
    .split(VALUE)
    .map((part, at) => (at % 2 === 1 ? Number(part) : part))
    .filter((part) => part !== "");
}

export function fill(parts: Parts, slots: readonly (string | undefined)[]): string {
  let result = "";
  for (const part of parts) result += typeof part === "string" ? part : (slots[part] ?? "");
  return result;
}
