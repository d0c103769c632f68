import type { Body, Expr, Statement, SyntaxTag } from "../syntax/ast.js";
import type { ExpressionParser } from "../syntax/expressions.js";
import { Site, Source } from "../syntax/source.js";
import { assignment } from "./assign.js";

const ASSIGNMENT = /([a-z_][\w-]*)\s*=(?!=)/iy;
const RAW = new Site(new Source("raw"), 0, 3);

/** An output with nothing in it. Unlike a comment, it keeps the white space of its block. */
const EMPTY: Statement = { compile: (compiler) => compiler.body([]) };

/** The inside of `{{ }}`. */
export function parseOutput(args: ExpressionParser, isRaw: boolean): Statement | Body {
  if (args.done) return EMPTY;
  const target = args.syntax.outputAssignments ? args.match(ASSIGNMENT) : undefined;
  const input = args.pipeline();
  args.finish();
  if (target !== undefined) return assignment(target, input);
  const expr: Expr = isRaw ? { kind: "call", name: RAW, input, args: [], site: input.site } : input;
  return { compile: (compiler) => compiler.print(expr), analyze: (analyzer) => analyzer.print(expr) };
}

export const echo: SyntaxTag = {
  summary: "Prints a value, as `{{ }}` does. It is for use inside `liquid`.",
  example: { template: '{% echo "hello" | capitalize %}', result: "Hello" },
  parse: ({ args }) => parseOutput(args, false),
};

export const liquid: SyntaxTag = {
  summary: "Holds a tag on each line, without delimiters.",
  example: { template: "{% liquid\n  assign seats = 2 | plus: 1\n  echo seats\n%}", result: "3" },
  parse: (tag, parser) => parser.lines(tag),
};
