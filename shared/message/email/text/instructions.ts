import type { Parts } from "../html/placeholders.js";

/** What separates two pieces of text. Where several meet, the widest wins. A margin is a space between words only. */
export const Gap = { none: 0, margin: 1, space: 2, line: 3, paragraph: 4 } as const;

/** How the text at a place is shown. `lines` keeps its line breaks, and `preformatted` its spaces too. */
export type Mode = "flowing" | "lines" | "preformatted" | "hidden";

/** One instruction to the writer of the text part. */
export type Instruction =
  /** `gap` comes before them. */
  | { kind: "words"; text: string; gap: number }
  | { kind: "gap"; width: number }
  | { kind: "value"; slot: number; mode: Mode }
  | { kind: "link"; href: Parts }
  | { kind: "list"; start: number; step: number }
  /** `marker` is a `list-style-type`. */
  | { kind: "item"; marker: string; number?: number }
  /** Raised or lowered text starts, or with no mark ends. */
  | { kind: "shift"; mark: "^" | "_" | "" }
  | { kind: "line-break" | "picture" | "link-end" | "list-end" | "strike" | "strike-end" | "row" | "cell" | "row-end" };

export interface TextSink {
  words(text: string): void;
  gap(width: number): void;
  lineBreak(): void;
}

const WHITE_SPACE = /[ \t\r\n\f]+/g;
/** Spacers are made of these. */
const INVISIBLE = /^(?:\s|\u200b|\u200c|\u034f|\u00ad)*$/;

/** Passes text on as a browser shows it. */
export function show(text: string, mode: Mode, to: TextSink): void {
  if (mode === "flowing") flow(text, to);
  else if (mode === "preformatted") to.words(text);
  else if (mode === "lines") {
    text.split("\n").forEach((line, at) => {
      if (at > 0) to.lineBreak();
      if (line !== "") flow(line, to);
    });
  }
}

const isSpace = (code: number): boolean => code === 32 || code === 10 || code === 9 || code === 13 || code === 12;

function flow(text: string, to: TextSink): void {
  let [start, end] = [0, text.length];
  while (start < end && isSpace(text.charCodeAt(start))) start += 1;
  while (end > start && isSpace(text.charCodeAt(end - 1))) end -= 1;
  const words = text.slice(start, end);
  const first = words.charCodeAt(0);
  if (!(first > 32 && first < 127) && INVISIBLE.test(words)) return to.gap(Gap.space);
  if (start > 0) to.gap(Gap.space);
  to.words(/[\t\r\n\f]| {2}/.test(words) ? words.replace(WHITE_SPACE, " ") : words);
  if (end < text.length) to.gap(Gap.space);
}
