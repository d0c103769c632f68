import { MARK } from "../../syntax/marks.js";

/** Fixed text, and the slots whose values go between it. */
export type Parts = (string | number)[];

export type Slots = readonly (string | undefined)[];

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

export function slotsIn(text: string): number[] {
  return text.includes(MARK) ? partsOf(text).filter((part) => typeof part === "number") : [];
}

/** MJML moves some values, such as the title, ahead of where they are written. So each slot starts with its first. */
export function firstValues(values: readonly string[], slotOf: readonly number[]): (string | undefined)[] {
  const slots = new Array<string | undefined>((slotOf.at(-1) ?? 0) + 1);
  for (let at = slotOf.length - 1; at >= 0; at--) slots[slotOf[at] ?? 0] = values[at];
  return slots;
}

export function fill(parts: Parts, slots: Slots): string {
  let result = "";
  for (const part of parts) result += typeof part === "string" ? part : (slots[part] ?? "");
  return result;
}
