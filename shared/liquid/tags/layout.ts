import { CONSTANT } from "../analysis/analyzer.js";
import type { Compiler } from "../compile/compiler.js";
import { Printer } from "../render/print.js";
import type { State } from "../render/state.js";
import type { Body, Render, SyntaxTag } from "../syntax/ast.js";
import type { Tag } from "../syntax/parser.js";
import { isBlank } from "../values/kinds.js";
import { dynamic } from "../values/lazy.js";
import { looseName } from "./assign.js";
import { analyzeUse, compileUse, parseUse } from "./partials.js";

/** The names under which a layout finds what the template prints outside of any block. */
const CONTENT_NAMES = ["content", "content_for_layout"];

function addVersion(state: State, name: string, render: Render): void {
  const versions = (state.blocks ??= new Map()).get(name) ?? [];
  state.spend(versions.length);
  state.blocks.set(name, [...versions, render]);
}

export const layout: SyntaxTag = {
  summary: "Puts the rest of the template inside a partial, which prints it as `content` or through its blocks.",
  example: { template: '{% layout "frame" %}Hello', partials: { frame: "[{{ content }}]" }, result: "[Hello]" },
  parse(tag, parser) {
    const body = parser.rest(tag);
    const use = parseUse(tag);
    if (/^(?:none|nil|null)$/.test(use.name.site.text)) return body;
    return {
      compile(compiler) {
        const renderBody = compiler.body(body);
        const renderLayout = compileUse(use, false, compiler);
        const slots = CONTENT_NAMES.map((name) => compiler.slots.bound(name));
        const printer = new Printer(tag.site, () => undefined, compiler.escapes);
        return (state) => {
          const { blocks, collectsBlocks } = state;
          state.blocks = new Map(blocks);
          state.collectsBlocks = true;
          const value = state.capture(renderBody);
          state.collectsBlocks = false;
          if (!isBlank(value)) state.blocks.set("", [() => printer.print(state, value)]);
          state.scope.with(
            slots.map((slot) => ({ slot, value })),
            () => renderLayout(state),
          );
          Object.assign(state, { blocks, collectsBlocks });
        };
      },
      analyze(analyzer) {
        analyzer.body(body);
        analyzer.with(new Map(CONTENT_NAMES.map((name) => [name, CONSTANT])), () => analyzeUse(use, false, analyzer));
      },
    };
  },
};

function compileBlock(name: string, body: Body, compiler: Compiler): Render {
  const slot = compiler.slots.bound("block");
  const [renderBody, weight] = compiler.weighing(() => compiler.body(body));
  const own: Render = (state) => {
    state.spend(weight);
    renderBody(state);
  };

  const renderVersion = (state: State, [first, ...inherited]: readonly Render[]): void => {
    const value = dynamic((key) =>
      key === "super" ? state.capture(() => renderVersion(state, inherited)) : undefined,
    );
    if (first) state.scope.with([{ slot, value }], () => state.descend(first));
  };
  return (state) => {
    // The block without a name passes content on, so a layout in the middle prints it at once.
    if (state.collectsBlocks && name !== "") addVersion(state, name, own);
    else renderVersion(state, [...(state.blocks?.get(name) ?? []), own]);
  };
}

function blockName({ args }: Tag): string {
  const name = args.done ? "" : looseName(args);
  args.finish();
  return name;
}

export const block: SyntaxTag = {
  summary: "A part of a layout that a template can replace. `block.super` is the layout's own version.",
  example: {
    template: '{% layout "frame" %}{% block title %}{{ block.super }}: June{% endblock %}',
    partials: { frame: "[{% block title %}News{% endblock %}]" },
    result: "[News: June]",
  },
  parse(tag, parser) {
    const body = parser.block(tag);
    const name = blockName(tag);
    return {
      compile: (compiler) => compileBlock(name, body, compiler),
      analyze: (analyzer) => analyzer.with(new Map([["block", CONSTANT]]), () => analyzer.body(body)),
    };
  },
};
