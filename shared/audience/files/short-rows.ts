import { normalizeEmail } from "../../core/addresses.js";
import { looksLikePhone } from "./address-columns.js";
import type { Column } from "./headings.js";
import { cellText, type Reading, type Row } from "./types.js";

type Shape = "email" | "phone" | "figure" | "text";

/**
 * Makes a function that says why a row with too few cells cannot be read. Outlook and the Google Sheets API leave out
 * the empty cells that end a row, but a cell that is lost in the middle moves every later value.
 */
export function shortRowChecker(
  width: number,
  top: readonly Row[],
  identifiers: readonly Column[],
  { warn }: Reading,
): (row: Row) => string | undefined {
  const full = top.filter(({ cells }) => cells.length >= width);
  const writesEmptyEnds = full.some(({ cells }) => cellText(cells[width - 1]) === "");
  const isHabit = !writesEmptyEnds && (full.length === 0 || top.length - full.length > 1);
  const shapes = Array.from({ length: width }, (_, index): ReadonlySet<Shape | undefined> => {
    const key = identifiers.find((column) => column.index === index)?.key;
    if (key === "email" || key === "phone") return new Set([key]);
    return new Set(full.flatMap(({ cells }) => shapeOf(cellText(cells[index])) ?? []));
  });
  let hasWarned = false;

  function fits(shape: Shape | undefined, index: number): boolean {
    const usual = shapes[index];
    if (!shape || !usual || usual.has(shape)) return true;
    if (usual.size === 0) return shape !== "email" || !shapes.some((other) => other.has("email"));
    // Digits and words mix in a column, as in postal codes. An address belongs only where others are.
    const isAddressColumn = usual.has("email") || identifiers.some((one) => one.index === index && one.key === "phone");
    return (
      shape !== "email" && !isAddressColumn && (shape !== "text" || usual.has("text")) && !shapes[index + 1]?.has(shape)
    );
  }

  return ({ cells, line, isUnended }) => {
    const counts = `The row has ${cells.length} of the header's ${width} cells`;
    const own = cells.map((cell) => shapeOf(cellText(cell)));
    const last = own.findLastIndex(Boolean);
    const isAsShortAsOthers = isHabit && top.some((row) => row.line !== line && row.cells.length === cells.length);
    if (isUnended && !isAsShortAsOthers)
      return `${counts}, and the file ends there. If it was cut short, export it again`;

    const namesSomeone = identifiers.some(({ index }) => own[index]);
    // Nothing can have moved if the last value is one that belongs in its column and not in the next.
    const isAnchored = own[last] !== "text" && shapes[last]?.has(own[last]) && !shapes[last + 1]?.has(own[last]);
    if (!namesSomeone || !own.every(fits) || !(isHabit || isAnchored || own[last] === "email")) {
      return `${counts}, so its values may be in the wrong columns. Give it an empty cell for each that it lacks`;
    }
    if (!hasWarned && own[last] !== "email") {
      hasWarned = true;
      warn(`Rows such as line ${line} have fewer cells than the header. Their last columns are read as empty.`);
    }
    return undefined;
  };
}

function shapeOf(text: string): Shape | undefined {
  if (text === "") return undefined;
  if (normalizeEmail(text)) return "email";
  if (looksLikePhone(text)) return "phone";
  return /\p{L}/u.test(text) ? "text" : "figure";
}
