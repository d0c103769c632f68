import { type Analyzer, CONSTANT, type Flow, itemsOf } from "../analysis/analyzer.js";
import type { Compiler } from "../compile/compiler.js";
import type { Unit } from "../compile/library.js";
import { placed } from "../limits.js";
import { settle } from "../render/keys.js";
import { Loop } from "../render/loop.js";
import { Missing } from "../render/missing.js";
import { runUnit } from "../render/run-text.js";
import { type Binding, type Origin, Scope } from "../render/scope.js";
import type { State } from "../render/state.js";
import type { Evaluate, Expr, Statement, SyntaxTag } from "../syntax/ast.js";
import type { Tag } from "../syntax/parser.js";
import { syntaxFault } from "../syntax/source.js";
import { Range } from "../values/kinds.js";
import { Markup } from "../values/markup.js";
import { variableName } from "./assign.js";
import { itemOrigin } from "./looping.js";

/** `"card" for products as product, size: 2` */
export interface Use {
  name: Expr;
  subject?: { expr: Expr; repeats: boolean; alias: string | undefined };
  args: { name: string; value: Expr }[];
}

const fixedName = ({ name }: Use): string | undefined =>
  name.kind === "literal" && typeof name.value === "string" ? name.value : undefined;

/** Without `as`, a partial knows its subject by the last part of its own name. */
const defaultAlias = (name: string): string => name.slice(name.lastIndexOf("/") + 1).replace(/\.\w+$/, "");

export function parseUse({ args }: Tag): Use {
  const use: Use = { name: args.value(), args: [] };
  const keyword = args.seesKeyword() ? undefined : args.match(/(?:with|for)(?![\w-])/y);
  // Liquify allows `with` before named arguments.
  if (keyword && !(keyword === "with" && args.seesKeyword())) {
    const expr = args.value();
    use.subject = { expr, repeats: keyword === "for", alias: args.acceptWord("as") ? variableName(args) : undefined };
  }
  for (const { name, value } of args.tagArguments()) {
    if (name === undefined) throw syntaxFault(value.site, "This argument has no name", "Write it as name: value.");
    use.args.push({ name, value });
  }
  return use;
}

function compileLookup(use: Use, compiler: Compiler): Evaluate<{ name: string; unit: Unit } | undefined> {
  const { site } = use.name;
  const fixed = fixedName(use);
  const unit = fixed === undefined ? undefined : compiler.library.partial(fixed);
  if (fixed !== undefined && unit) {
    const found = { name: fixed, unit };
    return () => found;
  }
  if (fixed !== undefined && compiler.strict) compiler.report(() => compiler.library.unknownPartial(fixed, site));
  const evaluate = compiler.value(use.name);
  const origin = compiler.origin(use.name);
  return (state) => {
    const value = evaluate(state);
    if (value instanceof Missing) return void state.reportMissing(value);
    if (typeof value !== "string" && !(value instanceof Markup)) {
      return void state.reportBad({ reason: "is not the name of a partial", hint: undefined }, site, origin(state));
    }
    const name = value.toString();
    state.spend(name.length >> 4);
    state.library = state.library.forRender();
    const named = state.library.partialNow(name);
    if (!named) state.report(state.library.unknownPartial(name, state.shown(site)));
    return named && { name, unit: named };
  };
}

/** Where a value came from is a question for the scope that it was read in. */
function within(scope: Scope, origin: Origin): Origin {
  return (state) => {
    const inner = state.scope;
    state.scope = scope;
    const path = origin(state);
    state.scope = inner;
    return path;
  };
}

function runIsolated(state: State, unit: Unit, bindings: readonly Binding[], loop?: Loop): void {
  const outer = state.scope;
  const { slots } = state.library;
  state.spend(slots.count >> 4);
  const scope = new Scope(slots.count, undefined);
  // Arguments are the partial's own variables, which it may assign to.
  for (const { slot, value, origin } of bindings)
    scope.bind({ slot: slot + 1, value, origin: origin && within(outer, origin) });
  if (loop) scope.values[slots.assigned("forloop")] = loop;
  state.scope = scope;
  try {
    runUnit(state, unit);
  } finally {
    state.scope = outer;
    state.interrupt = undefined;
  }
}

function runShared(state: State, unit: Unit, bindings: readonly Binding[]): void {
  if (bindings.length === 0) runUnit(state, unit);
  else state.scope.with(bindings, () => runUnit(state, unit));
}

export function compileUse(use: Use, isolated: boolean, compiler: Compiler): (state: State) => void {
  const { subject } = use;
  const lookUp = compileLookup(use, compiler);
  const originOf = (expr: Expr): Origin | undefined => (compiler.strict ? compiler.origin(expr) : undefined);
  const args = use.args.map(({ name, value }) => ({
    slot: compiler.slots.bound(name),
    evaluate: compiler.value(value),
    origin: originOf(value),
  }));
  const evaluate = subject && compiler.value(subject.expr);
  const origin = subject && originOf(subject.expr);
  const run = isolated ? runIsolated : runShared;
  // A render must not add names to the template's own table, so the ones known now are added now.
  if (subject)
    for (const name of [subject.alias ?? defaultAlias(fixedName(use) ?? ""), "forloop"]) compiler.slots.bound(name);

  const render = (state: State): void => {
    const found = lookUp(state);
    if (!found) return;
    const bindings = args.map(({ slot, evaluate, origin }) => ({ slot, value: evaluate(state) ?? null, origin }));
    if (!subject || !evaluate) return run(state, found.unit, bindings);

    const slot = state.library.slots.bound(subject.alias ?? defaultAlias(found.name));
    const value = evaluate(state) ?? null;
    if (value instanceof Missing && subject.repeats) return state.reportMissing(value, "put it inside an {% if %}.");
    const repeats = isolated
      ? subject.repeats && (Array.isArray(value) || value instanceof Range)
      : Array.isArray(value);
    if (!repeats) return run(state, found.unit, [...bindings, { slot, value, origin }]);

    const items = value as unknown[] | Range;
    const loop = new Loop(items.length, found.name);
    for (let index = 0; index < items.length && state.interrupt === undefined; index++) {
      loop.index = index;
      const from: Origin | undefined = origin && (() => itemOrigin(state, subject.expr, origin, items, index));
      run(
        state,
        found.unit,
        [...bindings, { slot, value: settle(items.at(index), state) ?? null, origin: from }],
        loop,
      );
    }
  };
  return (state) => {
    try {
      render(state);
    } catch (error) {
      throw placed(error, state.shown(use.name.site));
    }
  };
}

export function analyzeUse(use: Use, isolated: boolean, analyzer: Analyzer): void {
  const name = fixedName(use);
  const bindings = new Map<string, Flow>(use.args.map((argument) => [argument.name, analyzer.read(argument.value)]));
  if (use.subject) {
    const { expr, repeats, alias = defaultAlias(name ?? "") } = use.subject;
    const flow = analyzer.read(expr);
    bindings.set(alias, repeats ? itemsOf(analyzer.need(flow)) : flow);
    if (repeats) bindings.set("forloop", CONSTANT);
  }
  if (name !== undefined) return analyzer.partial(name, bindings, isolated);
  analyzer.need(analyzer.read(use.name));
  analyzer.dynamic = true;
}

function statementOf(use: Use, isolated: boolean): Statement {
  return {
    compile: (compiler) => compileUse(use, isolated, compiler),
    analyze: (analyzer) => analyzeUse(use, isolated, analyzer),
  };
}

export const render: SyntaxTag = {
  summary: "Renders a partial, which sees only its arguments and the globals. Takes `with`, `for` and `as`.",
  example: { template: '{% render "seat", row: 12 %}', partials: { seat: "Row {{ row }}" }, result: "Row 12" },
  parse(tag) {
    const use = parseUse(tag);
    if (fixedName(use) !== undefined) return statementOf(use, true);
    throw syntaxFault(
      use.name.site,
      "render needs a name in quotes",
      "To choose a partial by a variable, use include.",
    );
  },
};

export const include: SyntaxTag = {
  summary: "Renders a partial, which shares the template's variables. Its name may be a variable.",
  example: {
    template: '{% assign row = 12 %}{% include "seat" %}',
    partials: { seat: "Row {{ row }}" },
    result: "Row 12",
  },
  parse: (tag) => statementOf(parseUse(tag), false),
};
