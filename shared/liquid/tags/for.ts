import { Loop } from "../render/loop.js";
import type { SyntaxTag } from "../syntax/ast.js";
import { dropIfBlank } from "../syntax/parser.js";
import { syntaxFault } from "../syntax/source.js";
import { toInteger } from "../values/numbers.js";
import { analyzeLoop, compileItems, compileSetting, compileTurns, parseHead, turnsOf } from "./looping.js";

export const forTag: SyntaxTag = {
  summary: "Renders its body for each item, or its `else` if there are none. Takes `limit`, `offset` and `reversed`.",
  example: {
    template: "{% for city in cities limit: 2 %}{{ forloop.index }}. {{ city }} {% else %}None{% endfor %}",
    data: { cities: ["Oslo", "Lima", "Pune"] },
    result: "1. Oslo 2. Lima ",
  },
  parse(opener, parser) {
    const sections = parser.sections(opener, ["else"]);
    const blank = dropIfBlank(sections);
    const [{ body }, otherwise, extra] = sections;
    if (extra) throw syntaxFault(extra.tag.site, "A loop can have only one else");
    const head = parseHead(opener, ["limit", "offset", "reversed"]);
    const resumes = head.settings.get("offset")?.site.text === "continue" && head.settings.delete("offset");
    return {
      blank,
      compile(compiler) {
        const evaluate = compileItems(head.collection, otherwise !== undefined, compiler);
        const offset = compileSetting(head.settings.get("offset"), compiler, toInteger);
        const limit = compileSetting(head.settings.get("limit"), compiler, toInteger);
        const run = compileTurns(head, "forloop", body, compiler);
        const renderElse = compiler.body(otherwise?.body ?? []);
        const { name } = head;
        const stoppedAt = compiler.slots.hidden(`loop ${name}`);
        return (state) => {
          const { scope } = state;
          const from = (resumes ? (scope.values[stoppedAt] as number | undefined) : offset(state)) ?? 0;
          const turns = turnsOf(evaluate(state), from, limit(state));
          scope.values[stoppedAt] = from + turns.length;
          if (turns.length === 0) return renderElse(state);
          const parent = scope.loop;
          run(state, turns, (scope.loop = new Loop(turns.length, name, parent)));
          scope.loop = parent;
        };
      },
      analyze(analyzer) {
        analyzeLoop(head, "forloop", body, otherwise !== undefined, analyzer);
        if (!otherwise) return;
        const list = head.collection.site.text;
        analyzer.branch(otherwise.body, [], [`none in ${list}`]);
        analyzer.join([[`for ${list}`], [`none in ${list}`]]);
      },
    };
  },
};

function interruptTag(interrupt: "break" | "continue", summary: string, result: string): SyntaxTag {
  return {
    summary,
    example: {
      template: `{% for n in (1..4) %}{% if n == 3 %}{% ${interrupt} %}{% endif %}{{ n }}{% endfor %}`,
      result,
    },
    parse: () => ({ compile: () => (state) => void (state.interrupt = interrupt) }),
  };
}

export const breakTag = interruptTag("break", "Ends the loop.", "12");
export const continueTag = interruptTag("continue", "Goes on to the loop's next item.", "124");
