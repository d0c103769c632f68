import { truncated } from "../compile/lists.js";
import { Passage } from "../escaping/output.js";
import { TableLoop } from "../render/loop.js";
import type { State } from "../render/state.js";
import type { SyntaxTag } from "../syntax/ast.js";
import { isBlankBody } from "../syntax/parser.js";
import { analyzeLoop, compileItems, compileSetting, compileTurns, parseHead, turnsOf } from "./looping.js";

const STEPS_PER_CELL = 20;

function write(state: State, html: string): void {
  if (state.library.escape === "none") state.output.write(html);
  else state.output.passage(new Passage(html));
}

export const tablerow: SyntaxTag = {
  summary: "Prints the rows of an HTML table, with a cell for each item. Takes `cols`, `limit` and `offset`.",
  example: {
    template: "{% tablerow n in (1..2) cols: 2 %}{{ n }}{% endtablerow %}",
    result: '<tr class="row1">\n<td class="col1">1</td><td class="col2">2</td></tr>\n',
  },
  parse(opener, parser) {
    const body = parser.block(opener);
    const head = parseHead(opener, ["cols", "limit", "offset"]);
    return {
      blank: isBlankBody(body),
      compile(compiler) {
        const evaluate = compileItems(head.collection, false, compiler);
        const setting = (name: string): ((state: State) => number | undefined) => {
          const read = compileSetting(head.settings.get(name), compiler, truncated);
          return (state) => (head.settings.has(name) ? (read(state) ?? 0) : undefined);
        };
        const [columns, limit, offset] = [setting("cols"), setting("limit"), setting("offset")];
        const run = compileTurns<TableLoop>(head, "tablerowloop", body, compiler, (state, loop, render) => {
          state.spend(STEPS_PER_CELL);
          write(state, `<td class="col${loop.column}">`);
          render(state);
          const endsRow = loop.get("col_last") && !loop.get("last") && state.interrupt !== "break";
          write(state, endsRow ? `</td></tr>\n<tr class="row${loop.row + 1}">` : "</td>");
        });
        const collection = compiler.peek(head.collection);
        return (state) => {
          if (!state.strict && (collection(state) ?? false) === false) return;
          const turns = turnsOf(evaluate(state), offset(state) ?? 0, limit(state));
          write(state, '<tr class="row1">\n');
          run(state, turns, new TableLoop(turns.length, head.name, columns(state) ?? turns.length));
          write(state, "</tr>\n");
        };
      },
      analyze: (analyzer) => analyzeLoop(head, "tablerowloop", body, false, analyzer),
    };
  },
};
