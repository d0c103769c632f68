import type { Analyzer } from "../analysis/analyzer.js";
import type { Compiler } from "../compile/compiler.js";
import type { Documented } from "../definitions.js";
import type { State } from "../render/state.js";
import type { Parser, Tag } from "./parser.js";
import type { Site } from "./source.js";

export interface Literal {
  kind: "literal";
  site: Site;
  value: unknown;
  /** These two are empty text, except that `==` and `!=` take them for a test. */
  test?: "empty" | "blank";
}

export interface Path {
  kind: "path";
  site: Site;
  /** A variable's name, an expression that gives its name (`[key]`), or a value in parentheses. */
  root: string | { named: Expr } | { group: Expr };
  /** Text for `.key`, and an expression for `[key]`. */
  keys: (string | Expr)[];
}

export interface Argument {
  name?: string;
  value: Expr;
}

export interface Call {
  kind: "call";
  site: Site;
  name: Site;
  input: Expr;
  args: Argument[];
}

export type Operator = "==" | "!=" | "<" | ">" | "<=" | ">=" | "contains";

export interface Comparison {
  kind: "comparison";
  site: Site;
  operator: Operator;
  left: Expr;
  right: Expr;
}

/** `and` and `or` have no precedence, and group from the right. */
export interface Logic {
  kind: "logic";
  site: Site;
  terms: Expr[];
  operators: ("and" | "or")[];
}

export type Expr =
  | Literal
  | Path
  | Call
  | Comparison
  | Logic
  | { kind: "range"; site: Site; first: Expr; last: Expr }
  | { kind: "list"; site: Site; items: Expr[] }
  | { kind: "object"; site: Site; keys: string[]; items: Expr[] }
  | { kind: "not"; site: Site; operand: Expr };

export type Render = (state: State) => void;
export type Evaluate<Value = unknown> = (state: State) => Value;

/** A parsed tag or output. */
export interface Statement {
  /** It prints nothing. A block that holds only such statements drops its white space too. */
  blank?: boolean;
  compile(compiler: Compiler): Render;
  analyze?(analyzer: Analyzer): void;
}

export type Body = (string | Statement)[];

/** A tag with a grammar of its own. */
export interface SyntaxTag extends Documented {
  /** Gives a body to have it stand in the tag's place. */
  parse(tag: Tag, parser: Parser): Statement | Body;
}
