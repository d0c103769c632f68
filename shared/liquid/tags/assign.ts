import { type Gap, Missing } from "../render/missing.js";
import type { Expr, Statement, SyntaxTag } from "../syntax/ast.js";
import type { ExpressionParser } from "../syntax/expressions.js";

const TARGET = /[\p{L}\d_][\p{L}\p{M}\d_-]*/uy;

export function variableName(args: ExpressionParser): string {
  return args.require(TARGET, "the name of a variable");
}

/** The name of a block or a capture, which may have quotes. */
export function looseName(args: ExpressionParser): string {
  return args.match(/(?:"[\w-]+"|'[\w-]+')/y)?.slice(1, -1) ?? variableName(args);
}

export function assignment(name: string, expr: Expr): Statement {
  return {
    blank: true,
    compile(compiler) {
      const slot = compiler.slots.assigned(name);
      const evaluate = compiler.value(expr);
      if (!compiler.strict) return (state) => void (state.scope.values[slot] = evaluate(state) ?? null);
      const origin = compiler.origin(expr);
      return (state) => {
        const value = evaluate(state) ?? null;
        const { values, origins } = state.scope;
        values[slot] = value;
        origins[slot] = origin;
      };
    },
    analyze: (analyzer) => analyzer.assign(name, analyzer.read(expr)),
  };
}

export const assign: SyntaxTag = {
  summary: "Gives a value a name.",
  example: { template: "{% assign total = 4 | times: 3 %}{{ total }}", result: "12" },
  parse({ args }) {
    const name = variableName(args);
    args.expect("=");
    const expr = args.pipeline();
    args.finish();
    return assignment(name, expr);
  },
};

export const capture: SyntaxTag = {
  summary: "Gives a name to what its body prints.",
  example: { template: "{% capture line %}Row {{ 7 }}{% endcapture %}{{ line | upcase }}", result: "ROW 7" },
  parse(tag, parser) {
    const body = parser.block(tag);
    const name = looseName(tag.args);
    tag.args.finish();
    return {
      blank: true,
      compile(compiler) {
        const slot = compiler.slots.assigned(name);
        const render = compiler.body(body);
        if (!compiler.strict) return (state) => void (state.scope.values[slot] = state.capture(render));
        return (state) => {
          const gaps: Gap[] = [];
          const text = state.capture(render, gaps);
          state.scope.values[slot] = gaps.length > 0 ? new Missing(gaps, text) : text;
          state.scope.origins[slot] = undefined;
        };
      },
      analyze: (analyzer) => analyzer.assign(name, analyzer.capture(body)),
    };
  },
};
