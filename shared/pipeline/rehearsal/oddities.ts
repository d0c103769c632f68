import type { TracePoint } from "../../liquid/trace.js";

/** What a proofreader would stop at, though the message can be sent. */
export const ODDITY_KINDS = [
  "name_is_address",
  "name_in_capitals",
  "name_in_lower_case",
  "placeholder",
  "garbled_text",
  "epoch_date",
  "negative_amount",
  "long_decimal",
  "longest_subject",
] as const;
export type OddityKind = (typeof ODDITY_KINDS)[number];

interface Rule {
  kind: OddityKind;
  message: string;
  /** Whether an expression, as written and with the path that it reads, can print such a value by mistake. */
  appliesTo?(expression: string, path: string): boolean;
  pattern: RegExp;
}

const NAME =
  /(^customer\.(display|nick|preferred)?_?name|\b((first|last|given|family|full|middle)[_ ]?|sur)name["\]]*)$/i;
const isName = (path: string): boolean => NAME.test(path);
const isMeasure = (path: string): boolean =>
  /(\b|_)(lat|latitude|lng|lon|longitude|offset|temp\w*|version)$/i.test(path);
const CURRENCY = "(?:[A-Z]{0,3}\\p{Sc}\\s?|[A-Z]{3}\\s)?";
const UNIT = "\\s?(?:\\p{Sc}|%|\\p{L}{1,3})?";
const EPOCH = { kind: "epoch_date", message: "A date in 1970, which is what a zero becomes" } as const;

/** The first that fits a value names it. */
const RULES: Rule[] = [
  {
    kind: "placeholder",
    message: "A placeholder in place of a value",
    pattern: /^(?:null|NULL|nil|undefined|NaN|None|N\/A|n\/a|#N\/A|#[A-Z/0]{3,5}[!?])$|\[object Object\]|\{\{.*\}\}/,
  },
  {
    kind: "garbled_text",
    message: "Text that was read in the wrong encoding",
    pattern: /\uFFFD|Ã[\u00A0-\u00BF]|â€/,
  },
  {
    kind: "name_is_address",
    message: "A name that is an address",
    appliesTo: (_, path) => isName(path),
    pattern: /\S@\S|:\/\/|^www\.|^\+?[\d ()-]{7,}$/i,
  },
  {
    kind: "name_in_capitals",
    message: "A name in capitals",
    appliesTo: (expression, path) => isName(path) && !/\|\s*up(case|per)/.test(expression),
    // Two letters are often initials.
    pattern: /^(?!.*\p{Ll}).*\p{Lu}{3}/u,
  },
  {
    kind: "name_in_lower_case",
    message: "A name in lower case",
    appliesTo: (expression, path) =>
      isName(path) && !/\|\s*(down|lower|slug|handle|url_|md5|sha|hmac|base64)/.test(expression),
    // Georgian has capitals, and names do not use them.
    pattern: /^(?![\p{sc=Georgian}])\p{Ll}{2}\P{Lu}*$/u,
  },
  {
    ...EPOCH,
    appliesTo: (expression, path) => /\|\s*\w*(date|time)/.test(expression) && !/birth|born|dob/i.test(path),
    pattern: /(?<!\d)1970(?!\d)|31\D.*1969|1969.*31|^0?1\D0?1\D70$/,
  },
  { ...EPOCH, pattern: /1970-01-01|1969-12-31|(?:\b0?1[./]0?1[./]|Jan\w* 0?1,? |\b0?1 Jan\w* )1970/ },
  {
    kind: "negative_amount",
    message: "A negative amount",
    appliesTo: (_, path) => !isMeasure(path),
    pattern: new RegExp(`^${CURRENCY}[-−]${CURRENCY}\\d[\\d.,'’\\s]*${UNIT}$`, "u"),
  },
  {
    kind: "long_decimal",
    message: "A number that was not rounded",
    appliesTo: (expression, path) => !isMeasure(path) && !/\|\s*(round|\w*date)/.test(expression),
    pattern: new RegExp(`^${CURRENCY}\\d[\\d,]*\\.\\d{4,}${UNIT}$`, "u"),
  },
];

/** Longer values are prose. The bound also keeps the patterns quick. */
const LONGEST_READ = 200;

export type Finding = Pick<Rule, "kind" | "message">;

/** Makes the proofreader of one expression. It remembers its last value, since shared data prints the same for all. */
export function proofreaderOf({ text, path }: TracePoint): (value: string) => Finding | undefined {
  const rules = RULES.filter((rule) => rule.appliesTo?.(text, path ?? "") ?? true);
  let last: string | undefined;
  let finding: Finding | undefined;
  return (value) => {
    if (value === last) return finding;
    last = value;
    const start = value.slice(0, LONGEST_READ).trim();
    finding = rules.find(({ pattern }) => pattern.test(start));
    // The author's own fallback, as in `default: "there"`, is meant as it is.
    if (finding && (text.includes(`"${value}"`) || text.includes(`'${value}'`))) finding = undefined;
    return finding;
  };
}
