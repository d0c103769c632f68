import { MAX_GUARDS } from "../analysis/analyzer.js";
import type { Body, Expr, Statement, SyntaxTag } from "../syntax/ast.js";
import { dropIfBlank, type Parser, type Tag } from "../syntax/parser.js";

interface Branch {
  /** Absent for `else`. */
  condition: Expr | undefined;
  body: Body;
}

function conditionOf({ name, args }: Tag): Expr | undefined {
  if (name === "else") return undefined;
  const condition = args.condition();
  args.finish();
  return name === "unless" ? { kind: "not", operand: condition, site: condition.site } : condition;
}

function parseBranches(opener: Tag, parser: Parser): Statement {
  const sections = parser.sections(opener, ["elsif", "else"]);
  const blank = dropIfBlank(sections);
  const branches = sections.map(({ tag, body }): Branch => ({ condition: conditionOf(tag), body }));
  return {
    blank,
    compile(compiler) {
      const compiled = branches.map(({ condition, body }) => ({
        test: condition && compiler.condition(condition),
        render: compiler.body(body),
      }));
      const [first, second] = compiled;
      if (first?.test && !second?.test) {
        const { test, render } = first;
        const otherwise = second?.render;
        return (state) => (test(state) ? render(state) : otherwise?.(state));
      }
      return (state) => {
        for (const { test, render } of compiled) if (!test || test(state)) return render(state);
      };
    },
    analyze(analyzer) {
      let earlier: string[] = [];
      for (const { condition, body } of branches) {
        const { held = [], failed = [] } = condition ? analyzer.test(condition) : {};
        analyzer.branch(body, [...earlier, ...held]);
        earlier = [...earlier, ...failed].slice(-MAX_GUARDS);
      }
    },
  };
}

export const ifTag: SyntaxTag = {
  summary: "Renders the first branch whose condition holds. Only `false` and nil do not hold.",
  example: {
    template: "{% if seats > 5 %}team{% elsif seats > 1 %}pair{% else %}solo{% endif %}",
    data: { seats: 2 },
    result: "pair",
  },
  parse: parseBranches,
};

export const unless: SyntaxTag = {
  summary: "As `if`, with the first condition reversed.",
  example: { template: "{% unless paid %}Please pay.{% endunless %}", data: { paid: false }, result: "Please pay." },
  parse: parseBranches,
};
