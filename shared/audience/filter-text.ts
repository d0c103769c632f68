import { DearlyError } from "../core/errors.js";
import type { Filter, Operator, Scalar } from "./filter.js";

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
  return readTest(tokens);
}

function readTest(tokens: Tokens): Filter {
  const field = unquote(tokens.word("an attribute's name")).replace(/^customer\./, "");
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
  throw tokens.expected("=, !=, <, <=, >, >=, contains, in or exists");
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

  accept(keyword: string): boolean {
    const found = this.#tokens[this.#next]?.toLowerCase() === keyword;
    if (found) this.#next += 1;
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
