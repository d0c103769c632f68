import type picocolors from "picocolors";

export type Colors = ReturnType<typeof picocolors.createColors>;
type Style = "bold" | "dim" | "red" | "green" | "yellow" | "cyan";

/**
 * Part of a line. Styles stay apart from strings until the line is written, so every string can be cleaned there,
 * and no text from a file or a provider can steer the terminal. `false` and nil print nothing.
 */
export type Text = string | false | null | undefined | { style: Style; text: Text } | readonly Text[];

const styled =
  (style: Style) =>
  (text: Text): Text => ({ style, text });

export const bold = styled("bold");
export const dim = styled("dim");
export const red = styled("red");
export const green = styled("green");
export const yellow = styled("yellow");
export const cyan = styled("cyan");

export const MARKS = { ok: green("✓"), failed: red("✗"), warning: yellow("!"), skipped: dim("–") };

/** Control characters, and those that reverse the direction of what follows. */
const UNSAFE = /[\p{Cc}\u2028\u2029\u202A-\u202E\u2066-\u2069]/gu;

export function render(text: Text, colors?: Colors): string {
  if (!text) return "";
  if (typeof text === "string") return text.replace(UNSAFE, (character) => (/\s/.test(character) ? " " : "\uFFFD"));
  if (!("style" in text)) return text.map((part) => render(part, colors)).join("");
  const inner = render(text.text, colors);
  return colors ? colors[text.style](inner) : inner;
}

export const linesOf = (text: string): string[] => text.split(/\r?\n/);

export const indented = (lines: readonly Text[], by = 2): Text[] => lines.map((line) => [" ".repeat(by), line]);

export function joined(parts: readonly Text[], separator: Text): Text {
  return parts.filter(Boolean).map((part, index) => (index === 0 ? part : [separator, part]));
}

/** Rows whose cells line up. */
export function table(rows: readonly (readonly Text[])[], heading?: readonly string[]): Text[] {
  const all = heading ? [heading.map(dim), ...rows] : rows;
  const widthOf = (cell: Text): number => [...render(cell)].length;
  const widths: number[] = [];
  for (const row of all) row.forEach((cell, column) => (widths[column] = Math.max(widths[column] ?? 0, widthOf(cell))));
  return all.map((row) =>
    row.map((cell, column) => [cell, column < row.length - 1 && " ".repeat((widths[column] ?? 0) - widthOf(cell) + 2)]),
  );
}

const WRAP_AT = 88;

/** A list over as many lines as it needs. */
export function wrapped(items: readonly string[], separator: string): string[] {
  const lines: string[] = [];
  for (const [index, item] of items.entries()) {
    const piece = index < items.length - 1 ? item + separator : item;
    const last = lines.at(-1);
    if (last !== undefined && last.length + piece.length <= WRAP_AT) lines[lines.length - 1] = last + piece;
    else lines.push(piece);
  }
  return lines;
}
