import { compileEquality } from "../compile/conditions.js";
import type { Expr, SyntaxTag } from "../syntax/ast.js";
import { dropIfBlank, type Tag } from "../syntax/parser.js";

/** None for `else`. */
function valuesOf({ name, args }: Tag): Expr[] {
  const values: Expr[] = [];
  if (name === "when") {
    do values.push(args.value());
    while (args.accept(",") || args.acceptWord("or"));
  }
  args.finish();
  return values;
}

export const caseTag: SyntaxTag = {
  summary: "Renders each `when` that has a value equal to its own, or else the `else`.",
  example: {
    template: '{% case plan %}{% when "pro", "team" %}paid{% else %}free{% endcase %}',
    data: { plan: "team" },
    result: "paid",
  },
  parse(opener, parser) {
    const [, ...sections] = parser.sections(opener, ["when", "else"]);
    const blank = dropIfBlank(sections);
    const subject = opener.args.operand();
    opener.args.finish();
    const branches = sections.map(({ tag, body }) => ({ values: valuesOf(tag), body }));
    return {
      blank,
      compile(compiler) {
        const [evaluate, subjectWeight] = compiler.weighing(() => compiler.peek(subject));
        const compiled = branches.map(({ values, body }) => {
          const [render, weight] = compiler.weighing(() => compiler.body(body));
          compiler.weight += values.length * subjectWeight;
          return { tests: values.map((value) => compileEquality(subject, evaluate, value, compiler)), render, weight };
        });
        return (state) => {
          let matches = 0;
          for (const { tests, render, weight } of compiled) {
            if (tests.length === 0 && matches === 0) render(state);
            // Shopify renders a branch once for each of its values that matches.
            for (const test of tests) {
              if (state.interrupt !== undefined || !test(state)) continue;
              if (matches++ > 0) state.spend(weight);
              render(state);
            }
            if (state.interrupt !== undefined) return;
          }
        };
      },
      analyze(analyzer) {
        const { held } = analyzer.test(subject);
        const conditions = branches.map(({ values }) => [
          `${subject.site.text} == ${values.map(({ site }) => site.text).join()}`,
        ]);
        for (const [at, { values, body }] of branches.entries()) {
          for (const value of values) analyzer.read(value);
          analyzer.branch(body, values.length > 0 ? held : [], conditions[at] ?? []);
        }
        if (branches.some(({ values }) => values.length === 0)) analyzer.join(conditions);
      },
    };
  },
};
