import { DearlyError } from "../core/errors.js";
import type { EventTest, Filter, Frequency, MessageTest, Operator, Scalar } from "./filter.js";

const TOKEN = /"[^"]*"|'[^']*'|[<>!=]=|<>|[^\s"'<>!=(),][^\s<>!=(),]*|\S/g;
const MAX_TOKENS = 2000;
const COMPARISONS = new Map<string, Operator>([
  ["=", "eq"],
  ["==", "eq"],
  ["!=", "ne"],
  ["<>", "ne"],
  [">", "gt"],
  [">=", "gte"],
  ["<", "lt"],
  ["<=", "lte"],
  ["contains", "contains"],
]);

/** What can follow an attribute's name. Before one of these, `did` or `opened` is such a name. */
const TEST_WORDS = new Set([...COMPARISONS.keys(), "exists", "in", "within", "older"]);
const ACTIONS: readonly MessageTest["action"][] = ["received", "opened", "clicked"];

/** Parses the written form of a filter. `not` binds tightest, then `and`, then `or`. */
export function readFilterText(source: string): Filter {
  const tokens = new Tokens(source);
  const filter = readOr(tokens);
  if (!tokens.done) throw tokens.expected('"and" or "or" (put a value with spaces in quotes)');
  return filter;
}

function readOr(tokens: Tokens): Filter {
  const first = readAnd(tokens);
  const or = [first];
  while (tokens.accept("or")) or.push(readAnd(tokens));
  return or.length === 1 ? first : { or };
}

function readAnd(tokens: Tokens): Filter {
  const first = readTerm(tokens);
  const and = [first];
  while (tokens.accept("and")) and.push(readTerm(tokens));
  return and.length === 1 ? first : { and };
}

function readTerm(tokens: Tokens): Filter {
  if (tokens.accept("not")) return { not: readTerm(tokens) };
  if (tokens.accept("all")) return { all: true };
  if (tokens.accept("(")) {
    const inner = readOr(tokens);
    tokens.require(")");
    return inner;
  }
  if (tokens.accept("related")) {
    const type = unquote(tokens.word("an object type"));
    return { relationship: tokens.accept("where") ? { type, where: readTerm(tokens) } : { type } };
  }
  if (tokens.accept("in", "segment")) return { segment: unquote(tokens.word("a segment's name")) };
  if (TEST_WORDS.has(tokens.peek(1))) return readTest(tokens);
  if (tokens.accept("did")) return { event: readEvent(tokens) };
  const action = ACTIONS.find((word) => tokens.accept(word));
  if (!action) return readTest(tokens);
  const which = tokens.accept("any") ? {} : { template: unquote(tokens.word('a template\'s name or "any"')) };
  return { message: { action, ...which, ...readFrequency(tokens) } };
}

function readEvent(tokens: Tokens): EventTest {
  if (tokens.peek(0) === "not") throw tokens.expected('an event\'s name (for those who never did it, write "not did")');
  const test = { name: unquote(tokens.word("an event's name")), ...readFrequency(tokens) };
  if (!tokens.accept("where")) return test;
  const outer = tokens.root;
  tokens.root = "event.";
  const where = readTerm(tokens);
  tokens.root = outer;
  return { ...readFrequency(tokens, test), name: test.name, where };
}

/** Its parts come in any order, each once. */
function readFrequency(tokens: Tokens, known: Frequency = {}): Frequency {
  const { at_least: least, at_most: most, within } = known;
  const more = (part: Frequency): Frequency => readFrequency(tokens, { ...known, ...part });
  if (within === undefined && tokens.accept("within")) return more({ within: readDuration(tokens) });
  if (least === undefined && tokens.accept("at", "least")) return more({ at_least: readTimes(tokens) });
  if (most === undefined && tokens.accept("at", "most")) return more({ at_most: readTimes(tokens) });
  if ((least ?? most) !== undefined || !tokens.accept("exactly")) return known;
  const times = readTimes(tokens);
  return more({ at_least: times, at_most: times });
}

function readTimes(tokens: Tokens): number {
  if (tokens.accept("once")) return 1;
  if (tokens.accept("twice")) return 2;
  if (!/^\d+$/.test(tokens.peek(0))) throw tokens.expected("a whole number of times");
  const times = Number(tokens.word("a number"));
  if (!tokens.accept("time")) tokens.require("times");
  return times;
}

/** As `7 days`, `7d` or `"7 days"`. */
function readDuration(tokens: Tokens): string {
  const word = unquote(tokens.word("a duration, such as 7 days,"));
  return /^[\d.]+$/.test(word) ? `${word} ${tokens.word("a unit, such as days,")}` : word;
}

function readTest(tokens: Tokens): Filter {
  const name = unquote(tokens.word("an attribute's name"));
  const field = name.startsWith(tokens.root) ? name.slice(tokens.root.length) : name;
  const relative = (operator: Operator): Filter => ({ attribute: { field, operator, value: readDuration(tokens) } });
  if (tokens.accept("within", "next")) return relative("within_next");
  if (tokens.accept("within")) return relative("within");
  if (tokens.accept("older", "than")) return relative("older_than");
  if (tokens.accept("exists")) return { attribute: { field, operator: "exists" } };
  if (tokens.accept("in")) {
    tokens.require("(");
    const value = [readValue(tokens)];
    while (tokens.accept(",")) value.push(readValue(tokens));
    tokens.require(")");
    return { attribute: { field, operator: "in", value } };
  }
  for (const [sign, operator] of COMPARISONS) {
    if (tokens.accept(sign)) return { attribute: { field, operator, value: readValue(tokens) } };
  }
  throw tokens.expected("=, !=, <, <=, >, >=, contains, in, exists, within or older than");
}

function readValue(tokens: Tokens): Scalar {
  const word = tokens.word("a value");
  if (/^(true|false)$/i.test(word)) return word.toLowerCase() === "true";
  // Only what prints back the same is a number, so 01234 and +14155550123 stay text.
  return Number.isFinite(Number(word)) && String(Number(word)) === word ? Number(word) : unquote(word);
}

function unquote(word: string): string {
  return /^["']/.test(word) ? word.slice(1, -1) : word;
}

class Tokens {
  /** What an attribute's name may start with here, as it does in a template. */
  root = "customer.";
  readonly #tokens: string[];
  #next = 0;

  constructor(source: string) {
    this.#tokens = source.match(TOKEN) ?? [];
    if (this.#tokens.length > MAX_TOKENS) {
      throw new DearlyError("invalid_input", `The filter has over ${MAX_TOKENS} words. Write a long one as JSON.`);
    }
  }

  get done(): boolean {
    return this.#next === this.#tokens.length;
  }

  /** A coming token, in lower case. */
  peek(ahead: number): string {
    return this.#tokens[this.#next + ahead]?.toLowerCase() ?? "";
  }

  /** Takes all of the keywords or none. */
  accept(...keywords: string[]): boolean {
    const found = keywords.every((keyword, ahead) => this.peek(ahead) === keyword);
    if (found) this.#next += keywords.length;
    return found;
  }

  require(keyword: string): void {
    if (!this.accept(keyword)) throw this.expected(`"${keyword}"`);
  }

  word(description: string): string {
    const token = this.#tokens[this.#next];
    if (token === undefined || /^([<>!=(),]|["']$)/.test(token)) throw this.expected(description);
    this.#next += 1;
    return token;
  }

  expected(description: string): DearlyError {
    const place = this.done ? "at its end" : `where it has ${this.#tokens[this.#next]}`;
    const example = "plan = pro and (age >= 18 or country in (DE, AT))";
    return new DearlyError("invalid_input", `The filter needs ${description} ${place}. An example: ${example}`);
  }
}
