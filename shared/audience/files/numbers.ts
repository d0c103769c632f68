import type { DecimalMark } from "./types.js";

/** Sign, whole part and fraction. Thousands are set apart by the other mark, a space or, in Switzerland, by '. */
const SPELLINGS: Record<DecimalMark, RegExp> = {
  point: /^([-−]?)(\d+|[1-9]\d{0,2}(?:[,\s'’]\d{3})+|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.(\d+))?$/,
  comma: /^([-−]?)(\d+|[1-9]\d{0,2}(?:[.\s'’]\d{3})+)(?:,(\d+))?$/,
};

/** Whole numbers in groups that are as likely a phone number, an IP address or a tax id. They prove nothing. */
const CODE = /^\d+(?:(?: \d+)+|(?:\.\d+){2,})$/;

/**
 * What a cell says of its column's decimal mark: "either" for 1.234 and 1,234, and "neither" for digits and commas
 * that are no number, such as the list 1,2,3. Undefined if it says nothing.
 */
export function numberEvidence(text: string): DecimalMark | "either" | "neither" | undefined {
  if (!/^[-−]?\d+[.,\s'’][\d.,\s'’]*$/.test(text) || CODE.test(text)) return undefined;
  const [point, comma] = [SPELLINGS.point.test(text), SPELLINGS.comma.test(text)];
  if (point && comma) return /[.,]/.test(text) ? "either" : undefined;
  if (point) return "point";
  return comma ? "comma" : "neither";
}

/** The number as 1234.50, with every digit kept. Undefined if the text is no number with that decimal mark. */
export function toPlainNumber(text: string, mark: DecimalMark): string | undefined {
  const [, sign, whole, fraction] = SPELLINGS[mark].exec(text) ?? [];
  if (whole === undefined) return undefined;
  return `${sign ? "-" : ""}${whole.replace(/\D/g, "")}${fraction ? `.${fraction}` : ""}`;
}
