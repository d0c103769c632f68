import { CONSTANT } from "../analysis/analyzer.js";
import { standardOf } from "../render/missing.js";
import type { Expr, SyntaxTag } from "../syntax/ast.js";
import { isBlankBody } from "../syntax/parser.js";
import { Markup } from "../values/markup.js";
import { variableName } from "./assign.js";

// The tags that remember something from one use to the next.

function counterTag(step: 1 | -1): SyntaxTag["parse"] {
  return ({ args, site }) => {
    const name = variableName(args);
    args.finish();
    return {
      compile: (compiler) =>
        compiler.printer({ kind: "literal", value: 0, site }, ({ scope }) => {
          const before = (scope.counters ??= new Map()).get(name) ?? 0;
          scope.counters.set(name, before + step);
          return String(step > 0 ? before : before + step);
        }),
      analyze: (analyzer) => analyzer.assign(name, CONSTANT),
    };
  };
}

export const increment: SyntaxTag = {
  summary: "Prints a counter that starts at 0, and adds one to it.",
  example: { template: "{% increment row %} {% increment row %}", result: "0 1" },
  parse: counterTag(1),
};

export const decrement: SyntaxTag = {
  summary: "Takes one from a counter that starts at 0, and prints it.",
  example: { template: "{% decrement row %} {% decrement row %}", result: "-1 -2" },
  parse: counterTag(-1),
};

/** The same for text in either kind of quotes. */
const spelling = ({ site }: Expr): string => site.text.replace(/^'(.*)'$/s, '"$1"');

export const cycle: SyntaxTag = {
  summary:
    "Prints the next of its values each time. Cycles with the same values, or the same `name:`, share their turn.",
  example: { template: '{% for n in (1..3) %}{% cycle "odd", "even" %} {% endfor %}', result: "odd even odd " },
  parse({ args }) {
    const first = args.value();
    const group = args.accept(":") ? first : undefined;
    const values: Expr[] = [group ? args.value() : first];
    while (args.accept(",") && !args.done) values.push(args.value());
    args.finish();
    return {
      compile(compiler) {
        const prints = values.map((value) => compiler.print(value));
        const after = (turn: number): number => (turn + 1 < prints.length ? turn + 1 : 0);
        if (!group) {
          const slot = compiler.slots.hidden(`cycle ${JSON.stringify(values.map(spelling))}`);
          return (state) => {
            const turn = (state.scope.values[slot] ?? 0) as number;
            state.scope.values[slot] = after(turn);
            prints[turn]?.(state);
          };
        }
        const name = compiler.peek(group);
        return (state) => {
          const named = standardOf(name(state)) ?? null;
          const key = named instanceof Markup ? named.text : named;
          if (typeof key === "string") state.spend(key.length >> 4);
          const turn = (state.scope.cycles ??= new Map()).get(key) ?? 0;
          state.scope.cycles.set(key, after(turn));
          prints[turn]?.(state);
        };
      },
      analyze(analyzer) {
        if (group) analyzer.read(group);
        for (const value of values) analyzer.print(value);
      },
    };
  },
};

export const ifchanged: SyntaxTag = {
  summary: "Prints its body only if it differs from the last time.",
  example: {
    template: "{% for day in days %}{% ifchanged %}{{ day }} {% endifchanged %}{% endfor %}",
    data: { days: ["Mon", "Mon", "Tue"] },
    result: "Mon Tue ",
  },
  parse(tag, parser) {
    const body = parser.block(tag);
    return {
      blank: isBlankBody(body),
      compile(compiler) {
        const render = compiler.body(body);
        return compiler.printer({ kind: "literal", value: "", site: tag.site }, (state) => {
          const printed = state.capture(render);
          const text = printed.toString();
          state.spend(text.length >> 4);
          if (text === state.scope.lastChanged) return "";
          state.scope.lastChanged = text;
          return printed;
        });
      },
      analyze: (analyzer) => analyzer.body(body),
    };
  },
};
