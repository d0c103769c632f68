import type { FilterDefinition } from "../definitions.js";
import type { Escape, Mistake } from "../options.js";
import type { Position } from "../problems.js";
import type { Call, Literal } from "../syntax/ast.js";
import { isFloat, isNumeric, toFloat } from "../values/numbers.js";

// What renders without a fault, and is not what its author meant.

/** A mistake that a value carries, and that counts only if the value is printed as it is. */
export interface Suspicion {
  kind: "markup" | "parameters" | "quotient";
  mistake: Mistake;
}

const MARKUP = /<\/?[a-z][a-z\d]*(?:[\s/][^<>]*)?>|&(?:[a-z][a-z\d]+|#\d+|#x[\da-f]+);/i;
const PARAMETERS = /^&(?:amp;)?[\w-]+=/;
/** Filters that pass their input's text on, besides those whose markup role says so. */
const PASSING = new Set([
  "append",
  "prepend",
  "default",
  "join",
  "split",
  "first",
  "last",
  "strip_newlines",
  "newline_to_br",
]);
const ARITHMETIC = new Set(["plus", "minus", "times", "divided_by", "modulo", "abs", "at_least", "at_most"]);
/** A word such as "long", and not the letters of another kind of format, such as "yyyymmdd". */
const FORMAT_NAME = /^(?![ymdhs]+$)[a-z_]{3,}$/;
const MAX_QUOTED = 40;

function short(text: string): string {
  const line = text.replace(/\s+/g, " ");
  return line.length > MAX_QUOTED ? `${line.slice(0, MAX_QUOTED)}...` : line;
}

function warning(code: string, message: string, hint: string, position: Position): Mistake {
  return { severity: "warning", code, message, hint, ...position };
}

/** Quoted text that would be escaped, though it is plainly markup or a link's parameters. */
export function suspicionsOfQuoted({ value, site }: Literal, escape: Escape): Suspicion[] {
  if (typeof value !== "string" || escape === "none") return [];
  if (PARAMETERS.test(value)) {
    const message = `${short(site.text)} is encoded in a link, so it would join the parameter before it`;
    const hint = "Write it in the link itself, or in a capture.";
    return [{ kind: "parameters", mistake: warning("escaped_markup", message, hint, site.position) }];
  }
  const [markup] = (escape === "html" && MARKUP.exec(value)) || [];
  if (markup === undefined) return [];
  const message = `${short(markup)} in quotes is escaped, so people would see it as it is written`;
  const hint = "Put the HTML in a capture, as in {% capture line %}<br>{% endcapture %}, or outside the braces.";
  return [{ kind: "markup", mistake: warning("escaped_markup", message, hint, site.position) }];
}

/** A divisor such as 2, 8 or 100 leaves a short fraction. */
function dividesEvenly(divisor: number): boolean {
  return 10_000 % divisor === 0;
}

export function suspicionsOfDivision({ name, input, args, site }: Call, keepsFractions: boolean): Suspicion[] {
  if (name.text !== "divided_by" || args.length !== 1) return [];
  const [dividend, divisor] = [input, args[0]?.value].map((expr) =>
    expr?.kind === "literal" && isNumeric(expr.value) ? expr.value : undefined,
  );
  if (!keepsFractions && (divisor === undefined || !isFloat(divisor))) return [];
  if (divisor !== undefined && dividesEvenly(toFloat(divisor))) return [];
  if (divisor !== undefined && dividend !== undefined && toFloat(dividend) % toFloat(divisor) === 0) return [];
  const message = `${short(site.text)} is not rounded, so it can print as 3.4722222222222223`;
  const hint = "Add | floor for a whole number, or | round: 1.";
  return [{ kind: "quotient", mistake: warning("unrounded_division", message, hint, name.position) }];
}

/** What is left of the suspicions of a filter's input, and of the arguments that it prints, in its result. */
export function suspicionsAfter(
  name: string,
  definition: FilterDefinition | undefined,
  input: readonly Suspicion[],
  printed: readonly Suspicion[],
): Suspicion[] {
  if (ARITHMETIC.has(name)) return input.filter(({ kind }) => kind === "quotient");
  if (!PASSING.has(name) && definition?.markup !== "keeps" && !definition?.selects) return [];
  // Parameters that are joined to the rest of their link are one value with it, which is not encoded.
  const inside = (all: readonly Suspicion[]): Suspicion[] => all.filter(({ kind }) => kind !== "parameters");
  if (name === "prepend") return [...printed, ...inside(input)];
  return [...input, ...(name === "default" ? printed : inside(printed))];
}

/** A strftime format without a directive prints itself. */
export function dateFormatMistake({ name, args }: Call): Mistake | undefined {
  const named = args.find((argument) => argument.name === "format");
  const format = (named ?? args.find((argument) => argument.name === undefined))?.value;
  if (format?.kind !== "literal" || typeof format.value !== "string" || !/^[^%]*[a-z][^%]*$/i.test(format.value))
    return;
  const message = `${name.text} would print ${short(format.site.text)} as it is, and no date`;
  const { position } = format.site;
  if (!FORMAT_NAME.test(format.value)) {
    const hint = 'Write the format with % directives: "%B %-d, %Y" gives March 4, 2027, and "%H:%M" gives 09:30.';
    return warning("date_format", message, hint, position);
  }
  const hint = 'It has no named formats. Write one such as "%B %-d, %Y", or use format_date in the dearly dialect.';
  return { ...warning("date_format", message, hint, position), severity: "error" };
}

export function unassignedMistake(name: string, why: "branch" | "start", position: Position): Mistake {
  const message =
    why === "branch"
      ? `${name} is not assigned on every path to this line, and a message fails without it`
      : `${name} is read before it is assigned`;
  return warning("unassigned_variable", message, `${startingValueAdvice(name)}.`, position);
}

export function startingValueAdvice(name: string): string {
  return `Give ${name} a starting value at the top, as in {% assign ${name} = 0 %} or {% assign ${name} = "" %}`;
}
