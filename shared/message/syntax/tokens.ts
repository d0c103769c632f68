import type { Liquid } from "../../liquid/index.js";
import type { Range } from "./mapped-text.js";
import { REPEATED_SNIPPET, SNIPPET } from "./marks.js";

/**
 * What a piece of Liquid does to the text around it. `open`, `branch` and `close` are the tags of a block that
 * chooses or repeats text, and `jump` leaves a loop. An `output` prints. A `statement` may or may not.
 */
export type TokenRole = "open" | "branch" | "close" | "jump" | "output" | "statement";

export interface LiquidToken extends Range {
  role: TokenRole;
  /** The tag's name. Empty for an output. */
  name: string;
}

const ROLES = new Map<string, TokenRole>([
  ...["if", "unless", "case", "for"].flatMap((name) => [[name, "open"] as const, [`end${name}`, "close"] as const]),
  ...["else", "elsif", "when"].map((name) => [name, "branch"] as const),
  ...["break", "continue"].map((name) => [name, "jump"] as const),
  [REPEATED_SNIPPET.start, "open"],
  [REPEATED_SNIPPET.end, "close"],
]);

/** Stands for each character of Liquid in masked text. Files never hold it. */
export const LIQUID_MASK = "\0";

/** Some dialects assign between double braces. */
const ASSIGNING_OUTPUT = /^\{\{-?\s*[\w.]+\s*=(?!=)/;

export type Tokenize = (text: string) => LiquidToken[];

/**
 * Finds the Liquid in a text. A block that does something else with its body than print it (`capture`, `raw`,
 * `comment`, a plugin's) is one statement.
 */
export function liquidTokens(liquid: Liquid, text: string): LiquidToken[] {
  const found = liquid.tokenize(text).filter(({ kind }) => kind !== "text");
  const names = new Set(found.map(({ name }) => name));
  const tokens: LiquidToken[] = [];
  let enclosing: { token: LiquidToken; depth: number } | undefined;

  for (const { kind, name: tagName, start, end } of found) {
    const name = kind === "tag" ? (tagName ?? "") : kind === "comment" ? "#" : "";
    if (enclosing) {
      enclosing.token.end = end;
      if (name === enclosing.token.name) enclosing.depth += 1;
      if (name === `end${enclosing.token.name}` && --enclosing.depth === 0) enclosing = undefined;
      continue;
    }

    const prints = kind === "output" && !ASSIGNING_OUTPUT.test(text.slice(start, end));
    const token: LiquidToken = { role: prints ? "output" : (ROLES.get(name) ?? "statement"), name, start, end };
    if (name === SNIPPET.start || name === REPEATED_SNIPPET.start) token.start = tokens.pop()?.start ?? start;
    else if (token.role === "statement" && name !== "" && names.has(`end${name}`)) enclosing = { token, depth: 1 };
    tokens.push(token);
  }
  return tokens;
}

/** The text with some ranges overwritten, and every offset unchanged. The ranges are in order and apart. */
export function masked(text: string, ranges: readonly Range[], filler = LIQUID_MASK): string {
  let result = "";
  for (const { start, end } of ranges) result += text.slice(result.length, start) + filler.repeat(end - start);
  return result + text.slice(result.length);
}

/** The markup with spaces for its comments, and every offset unchanged. */
export function withoutComments(markup: string): string {
  return markup.replace(/<!--[^]*?(?:-->|$)/g, (comment) => " ".repeat(comment.length));
}

/** Whether every block that these tokens touch lies wholly among them. */
export function isBalanced(tokens: readonly LiquidToken[]): boolean {
  let depth = 0;
  for (const { role } of tokens) {
    if (depth === 0 && (role === "branch" || role === "close" || role === "jump")) return false;
    if (role === "open") depth += 1;
    if (role === "close") depth -= 1;
  }
  return depth === 0;
}
