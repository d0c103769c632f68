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

/** All that holds when a condition does, as it is written. */
function termsOf(condition: Expr | undefined): string[] {
  if (!condition) return [];
  if (condition.kind === "not") return [`not ${condition.operand.site.text}`];
  const isAnd = condition.kind === "logic" && !condition.operators.includes("or");
  return (isAnd ? condition.terms : [condition]).map(({ site }) => site.text);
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
      let first: string[] = [];
      let allEnd = true;
      const conditions = branches.map(({ condition }, at) => [
        ...termsOf(condition),
        ...(at > 0 ? [`branch ${at} after ${opener.inside.text.trim()}`] : []),
      ]);
      for (const [at, { condition, body }] of branches.entries()) {
        const { held = [], failed = [] } = condition ? analyzer.test(condition) : {};
        const ends = analyzer.branch(body, [...earlier, ...held], conditions[at] ?? []);
        if ((allEnd &&= ends)) analyzer.assume(failed);
        else if (ends && !condition && at === 1) analyzer.assume(first);
        if (at === 0) first = held;
        earlier = [...earlier, ...failed].slice(-MAX_GUARDS);
      }
      if (branches.some(({ condition }) => !condition)) analyzer.join(conditions);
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
