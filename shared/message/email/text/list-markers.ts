const LETTERS = "abcdefghijklmnopqrstuvwxyz";
const NUMERALS = Object.entries({
  m: 1000,
  cm: 900,
  d: 500,
  cd: 400,
  c: 100,
  xc: 90,
  l: 50,
  xl: 40,
  x: 10,
  ix: 9,
  v: 5,
  iv: 4,
  i: 1,
});
const MAX_ROMAN = 3999;

function inLetters(number: number): string {
  if (number === 0) return "";
  return inLetters(Math.floor((number - 1) / LETTERS.length)) + LETTERS.charAt((number - 1) % LETTERS.length);
}

function inRoman(number: number): string {
  const numeral = NUMERALS.find(([, worth]) => worth <= number);
  return numeral ? numeral[0] + inRoman(number - numeral[1]) : "";
}

/** What goes before an item, for a `list-style-type`. */
export function listMarker(type: string, number: number): string {
  if (type === "none") return "";
  if (type === "decimal") return `${number}. `;
  if (!/^(lower|upper)-/.test(type)) return "- ";
  if (number < 1 || number > MAX_ROMAN) return `${number}. `;
  const marker = type.endsWith("roman") ? inRoman(number) : inLetters(number);
  return `${type.startsWith("upper") ? marker.toUpperCase() : marker}. `;
}
