import { type Analyzer, CONSTANT, itemsOf } from "../analysis/analyzer.js";
import type { Compiler } from "../compile/compiler.js";
import { compileInteger } from "../compile/lists.js";
import { slotInUse } from "../compile/variables.js";
import { placed } from "../limits.js";
import { entriesOf, settle } from "../render/keys.js";
import type { Loop } from "../render/loop.js";
import { keyText, Missing, standardOf } from "../render/missing.js";
import type { Origin } from "../render/scope.js";
import type { State } from "../render/state.js";
import type { Body, Evaluate, Expr, Render } from "../syntax/ast.js";
import { NAME } from "../syntax/expressions.js";
import type { Tag } from "../syntax/parser.js";
import { syntaxFault } from "../syntax/source.js";
import { isNil, isRecord, Range } from "../values/kinds.js";
import { Markup } from "../values/markup.js";

// What `for` and `tablerow` have in common.

/** `item in items limit: 3` */
export interface Head {
  variable: string;
  collection: Expr;
  reversed: boolean;
  settings: Map<string, Expr>;
  /** As `forloop.name` gives it. */
  name: string;
}

export type Items = readonly unknown[] | Range;

/** The part of some items that a loop visits. */
export interface Turns {
  items: Items;
  first: number;
  length: number;
}

const NONE: Items = [];

/** A text stands for a list of one, and as in Ruby, `offset` and `limit` do not apply to it. */
class LoneText extends Array<unknown> {}

export function parseHead({ name: tag, args }: Tag, known: readonly string[]): Head {
  const variable = args.require(NAME, "a name for each item");
  if (!args.acceptWord("in")) throw args.unexpected('"in"');
  const collection = args.operand();
  const head = {
    variable,
    collection,
    reversed: false,
    settings: new Map(),
    name: `${variable}-${collection.site.text.replace(/\s+/g, "")}`,
  };
  for (args.accept(","); !args.done; args.accept(",")) {
    const mark = args.mark;
    const setting = args.require(NAME, known.join(" or "));
    if (!known.includes(setting)) {
      throw syntaxFault(args.since(mark), `${tag} has no setting named ${setting}`, `It takes: ${known.join(", ")}.`);
    }
    if (setting === "reversed") head.reversed = true;
    else {
      args.expect(":");
      head.settings.set(setting, args.value());
    }
  }
  return head;
}

function toItems(value: unknown, state: State): Items | undefined {
  if (Array.isArray(value) || value instanceof Range) return value as Items;
  if (typeof value === "string" || value instanceof Markup) return value.toString() === "" ? NONE : LoneText.of(value);
  if (isRecord(value)) return entriesOf(value, state);
  return isNil(value) || value === false ? NONE : undefined;
}

/** A missing collection is a problem, unless the loop has an `else` to stand in for it. */
export function compileItems(collection: Expr, hasElse: boolean, compiler: Compiler): Evaluate<Items> {
  const evaluate = compiler.value(collection);
  const origin = compiler.origin(collection);
  return (state) => {
    const value = evaluate(state);
    const items = toItems(standardOf(value), state);
    if (value instanceof Missing) {
      if (!hasElse || items?.length) state.reportMissing(value, "give the loop an {% else %}.");
      return NONE;
    }
    if (!items && state.strict)
      state.reportBad({ reason: "is not a list", hint: undefined }, collection.site, origin(state));
    return items ?? NONE;
  };
}

/** Gives nothing for a setting that is absent or nil. */
export function compileSetting(
  expr: Expr | undefined,
  compiler: Compiler,
  convert: (value: unknown, strict: boolean) => number,
): Evaluate<number | undefined> {
  if (!expr) return () => undefined;
  const evaluate = compileInteger(expr, compiler, (value, strict) => (isNil(value) ? NaN : convert(value, strict)));
  return (state) => {
    const value = evaluate(state);
    if (value instanceof Missing) return void state.reportMissing(value);
    return Number.isNaN(value) ? undefined : value;
  };
}

export function turnsOf(items: Items, offset: number, limit: number | undefined): Turns {
  if (items instanceof LoneText) return { items, first: 0, length: 1 };
  const first = Math.max(0, offset);
  const end = limit === undefined ? items.length : Math.min(items.length, offset + limit);
  return { items, first, length: Math.max(0, end - first) };
}

/** The data path of one item of a collection. */
export function itemOrigin(
  state: State,
  collection: Expr,
  origin: Origin,
  items: Items,
  index: number,
): string | undefined {
  const root = collection.kind === "path" ? collection.root : undefined;
  const isInData = typeof root === "string" && slotInUse(state, root) === undefined;
  if (isInData) return `${origin(state)}${keyText(index)}`;
  return state.dataPaths.pathOfItem(items, index) ?? origin(state);
}

/** Compiles the running of a loop. `turn` renders the body, with whatever goes around it. */
export function compileTurns<Kind extends Loop>(
  { variable, collection, reversed }: Head,
  loopName: string,
  body: Body,
  compiler: Compiler,
  turn?: (state: State, loop: Kind, render: Render) => void,
): (state: State, turns: Turns, loop: Kind) => void {
  const slot = compiler.slots.bound(variable);
  const loopSlot = compiler.slots.bound(loopName);
  const collectionOrigin = compiler.origin(collection);
  const [render, weight] = compiler.weighing(() => compiler.body(body));

  const indexAt = (first: number, length: number, count: number): number =>
    first + (reversed ? length - 1 - count : count);
  const originOfTurn =
    (items: Items, loop: Loop, first: number, length: number): Origin =>
    (state) =>
      itemOrigin(state, collection, collectionOrigin, items, indexAt(first, length, loop.index));

  return (state, { items, first, length }, loop) => {
    const { scope } = state;
    const { values } = scope;

    const origin: Origin | undefined = state.strict ? originOfTurn(items, loop, first, length) : undefined;
    const hiddenLoop = values[loopSlot];
    const hidden = scope.bind({ slot, value: null, origin });
    values[loopSlot] = loop;
    try {
      for (let count = 0; count < length; count++) {
        state.spend(weight);
        state.checkOutput();
        loop.index = count;
        const index = indexAt(first, length, count);
        values[slot] = (items instanceof Range ? items.at(index) : settle(items[index], state)) ?? null;
        if (turn) turn(state, loop, render);
        else render(state);
        const { interrupt } = state;
        state.interrupt = undefined;
        if (interrupt === "break") break;
      }
    } catch (error) {
      throw placed(error, state.shown(collection.site));
    } finally {
      values[loopSlot] = hiddenLoop;
      scope.bind(hidden);
    }
  };
}

export function analyzeLoop(head: Head, loopName: string, body: Body, hasElse: boolean, analyzer: Analyzer): void {
  const collection = analyzer.read(head.collection);
  if (!hasElse) analyzer.need(collection);
  for (const setting of head.settings.values()) analyzer.need(analyzer.read(setting));
  const bindings = new Map([
    [head.variable, itemsOf(collection)],
    [loopName, CONSTANT],
  ]);
  analyzer.with(bindings, () => analyzer.loop(body, collection, head.collection.site.text));
}
