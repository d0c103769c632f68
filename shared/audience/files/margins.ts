import { cellText, type Reading, type Row } from "./types.js";

// What stands around and between the rows of a table: a database client's rules and counts, and a report's footer.

/** Such as `----+----`, `+====+`, `|:--|` and `├───┼───┤`. */
export const RULE = /^(?=.*[-=─━═]{2})[-=+|:,;\s\u2500-\u257f]+$/;
const ROWS = "rows?|row\\(s\\)|records?|zeilen?|lignes?|filas?|linhas?|righe|riga";
/** Such as `(2 rows)`, `2 rows in set (0.00 sec)` and `Time: 0.4 ms`. */
const SUMMARY = new RegExp(
  `^\\(?[\\d,. ]+ (?:${ROWS})(?![\\p{L}@.]*@)(?!\\p{L})|^(?:time|zeit|temps|duración|elapsed|completion time|run time) ?: .*\\d`,
  "iu",
);
const TYPE_NAME = /^(?:varchar|boolean|u?int\d*|double|float|date|timestamp.*|decimal.*|uuid|json)$/;
/** A longer run of lines is no footer. */
const MOST_FOOTER_ROWS = 20;

/** Whether a row holds nothing of a person. */
export function isMargin({ cells, fault }: Row): boolean {
  if (fault) return false;
  // Text copied from a chat or a README ends with its code fence.
  if (cells.length === 1 && cells[0] === "```") return true;
  if (cells.some((cell) => (typeof cell === "string" ? cell.includes("@") : cell.exact !== "" || cell.warning)))
    return false;
  const filled = cells.map(cellText).filter(Boolean);
  const [first] = filled;
  if (first === undefined || RULE.test(filled.join(" ")) || SUMMARY.test(first)) return true;
  // DuckDB puts each column's type under its name.
  return filled.length > 1 && filled.every((text) => TYPE_NAME.test(text));
}

/**
 * Leaves out a report's footer: lines of prose that stand alone in the first column, between a blank line and the
 * end of the file.
 */
export async function* withoutFooter(batches: AsyncIterable<Row[]>, { warn }: Reading): AsyncGenerator<Row[]> {
  let footer: Row[] = [];
  let lastLine: number | undefined;
  for await (const rows of batches) {
    const kept: Row[] = [];
    for (const row of rows) {
      const isApart = lastLine !== undefined && row.line > lastLine + 1;
      lastLine = row.line;
      if (
        footer.length > 0 ? footer.length < MOST_FOOTER_ROWS && isNote(row) : isApart && isNote(row) && isProse(row)
      ) {
        footer.push(row);
        continue;
      }
      if (footer.length > 0) kept.push(...footer);
      kept.push(row);
      if (footer.length > 0) footer = [];
    }
    yield kept;
  }
  if (footer[0]) warn(`The text from line ${footer[0].line} to the end names no one, and is passed over as a footer.`);
}

function isNote({ cells, fault }: Row): boolean {
  const [first = "", ...others] = cells.map(cellText);
  return !fault && /\p{L}/u.test(first) && !first.includes("@") && !others.some(Boolean);
}

function isProse({ cells }: Row): boolean {
  return /\s/.test(cellText(cells[0])) || cells.length === 1;
}
