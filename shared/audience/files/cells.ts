import { parseJson, storable } from "../../core/json-file.js";

/** What a formula leaves when it fails, in the commonest languages, and what shows in a column that is too narrow. */
const SPREADSHEET_ERROR = new RegExp(
  "^#(?:N/[ABD]|NV|Н/Д|GETTING_DATA|#{3,}|¿?(?:NAME|NOME?|NOMBRE|NAAM|ИМЯ)\\?|" +
    "¡?(?:REF|VALUE|DIV/0|NUM|NULL?|SPILL|CALC|ERROR|FIELD|BUSY|BLOCKED|CONNECT|UNKNOWN|WERT|BEZUG|ZAHL|VALEUR|NOMBRE|" +
    "VALORE?|RIF|WAARDE|VERW|ЗНАЧ|ССЫЛКА)!)$",
);

/** What databases, programs and people write for no value. Letter case counts, since Null and Nan are names. */
const WORDS_FOR_NOTHING = new Set(
  "NULL,null,(null),(NULL),<null>,[NULL],\\N,NaN,NaT,<NA>,<nil>,undefined,[object Object],N/A,n/a".split(","),
);

/** Text that a spreadsheet would run as a formula, or turn into a number that has lost digits. */
const NEEDS_GUARD = /^'*(?:[=+@＝＋－＠]|-(?!\d+(?:\.\d+)?$)|0\d+$|\d{12,}$)/;

/** Shopify and others mark every number that is a code, such as '90210. */
const MARKED_NUMBER = /^'\(?\d[\d ()./-]*$/;

/** Spaces that `trim` leaves. Text copied from a web page brings them along. */
const ZERO_WIDTH_ENDS = /^[\u200b\u2060]+|(?<![\u200b\u2060])[\u200b\u2060]+$/g;

/** Puts a spreadsheet's mark for text, an apostrophe, before a value that needs it. `cleanText` takes it off. */
export function guardText(text: string): string {
  return NEEDS_GUARD.test(text) || /^[\t\r\n]/.test(text) ? `'${text}` : text;
}

/** Trims a cell, and undoes the two ways in which exports keep a spreadsheet from changing it: '01234 and ="01234". */
export function cleanText(cell: string): string {
  const text = cell.trim();
  if (text.startsWith("'") && (NEEDS_GUARD.test(text) || MARKED_NUMBER.test(text))) return text.slice(1);
  if (text.startsWith('="') && /^="[^"]*"$/.test(text)) return text.slice(2, -1);
  // macOS writes an accent as a mark of its own, which would cost an SMS its cheaper encoding.
  return /[\u0300-\uffff]/.test(text) ? text.normalize("NFC").replace(ZERO_WIDTH_ENDS, "") : text;
}

/** Whether a cell stands for no value. It counts as empty, so that no one is greeted as NULL or #N/A. */
export function meansNothing(text: string): boolean {
  return text.startsWith("#") ? SPREADSHEET_ERROR.test(text) : WORDS_FOR_NOTHING.has(text);
}

/** The value of a clean cell in a column that has no type. */
export function plainValue(text: string): string | boolean | null {
  if (text === "" || meansNothing(text)) return null;
  if (text.length === 4 && /^true$/i.test(text)) return true;
  if (text.length === 5 && /^false$/i.test(text)) return false;
  return text;
}

/** The value of a clean cell in a ":json" column. What is not JSON is text, and an empty cell sets nothing. */
export function jsonValue(text: string): unknown {
  if (text === "") return undefined;
  try {
    return storable(parseJson(text));
  } catch {
    return text;
  }
}
