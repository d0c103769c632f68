import type { Engine } from "../engine.js";
import { escapeHtml } from "../escaping/encoders.js";
import { Passage } from "../escaping/output.js";
import { Printer } from "../render/print.js";
import type { Origin, Slots } from "../render/scope.js";
import type { Body, Evaluate, Expr, Literal, Render } from "../syntax/ast.js";
import { type Fault, MAX_FAULTS } from "../syntax/source.js";
import { traceOutput } from "../trace.js";
import { Markup, QuotedText } from "../values/markup.js";
import { numberText } from "../values/numbers.js";
import { compileFilter } from "./calls.js";
import { compileCondition } from "./conditions.js";
import type { Library } from "./library.js";
import { compileList, compileObject, compileRange } from "./lists.js";
import { compileOrigin } from "./origins.js";
import { compilePath } from "./paths.js";

/** A statement and the text before it. Taking them together halves the calls. */
interface Step {
  text: string;
  render: Render;
}

/** What means something in HTML, in CSS or in a link's query. */
const MEANINGFUL = /[<&";=#]/;

export const doNothing = (): void => undefined;

/** Turns statements and expressions into closures, with names, filters and arguments resolved ahead of the render. */
export class Compiler {
  readonly engine: Engine;
  readonly slots: Slots;
  readonly strict: boolean;
  readonly escapes: boolean;
  readonly quotesMarkup: boolean;
  /** Counts what has been compiled, so that a loop knows the cost of its body. */
  weight = 0;

  constructor(
    readonly library: Library,
    private readonly faults: Fault[],
  ) {
    this.engine = library.engine;
    this.slots = library.slots;
    this.strict = library.engine.strict;
    this.escapes = library.escape !== "none";
    this.quotesMarkup = this.escapes && library.engine.dialect.quotedMarkup === true;
  }

  /** `fault` is not called once there are too many, since a suggestion takes time to find. */
  report(fault: () => Fault): void {
    if (this.faults.length < MAX_FAULTS) this.faults.push(fault());
  }

  /** Compiles something, and gives the steps that it costs to run once. */
  weighing<Compiled>(compile: () => Compiled): [Compiled, number] {
    const before = this.weight;
    const compiled = compile();
    return [compiled, this.weight - before];
  }

  body(body: Body): Render {
    const steps: Step[] = [];
    let text = "";
    for (const node of body) {
      if (typeof node === "string") text += node;
      else {
        steps.push({ text: flat(text), render: node.compile(this) });
        text = "";
      }
    }
    this.weight += steps.length + 1;
    if (steps.length === 1 && steps[0]?.text === "" && text === "") return steps[0].render;
    return this.escapes ? escapedSequence(steps, flat(text)) : plainSequence(steps, flat(text));
  }

  /** In a strict render, the result is a `Missing` where the data has no value. */
  value(expr: Expr): Evaluate {
    this.weight++;
    switch (expr.kind) {
      case "literal":
        return constant(this.literal(expr, this.isMarkup(expr)));
      case "path":
        return compilePath(expr, this, this.strict);
      case "call":
        return compileFilter(expr, this);
      case "range":
        return compileRange(expr.first, expr.last, this);
      case "list":
        return compileList(expr.items, this);
      case "object":
        return compileObject(expr.keys, expr.items, this);
      default:
        return compileCondition(expr, this);
    }
  }

  /** As `value`, for where nil is as good as a `Missing`, and cheaper. A variable may still hold one. */
  peek(expr: Expr): Evaluate {
    if (expr.kind !== "path" && expr.kind !== "literal") return this.value(expr);
    this.weight++;
    return expr.kind === "path" ? compilePath(expr, this, false) : constant(this.literal(expr, false));
  }

  /** Whether this is quoted text that the dialect takes for markup. Other text prints the same either way. */
  isMarkup(expr: Expr | undefined): boolean {
    return (
      this.quotesMarkup && expr?.kind === "literal" && typeof expr.value === "string" && MEANINGFUL.test(expr.value)
    );
  }

  private literal({ value, site }: Literal, isMarkup: boolean): unknown {
    if (typeof value !== "string") return value;
    if (!site.source.anonymous) this.library.quoted.add(value);
    return isMarkup ? new Markup([new QuotedText(value)]) : value;
  }

  condition(expr: Expr): Evaluate<boolean> {
    return compileCondition(expr, this);
  }

  origin(expr: Expr): Origin {
    return compileOrigin(expr, this);
  }

  print(expr: Expr): Render {
    return this.printer(expr, this.value(expr));
  }

  /** Prints what `evaluate` gives, and blames `expr` for what is wrong with it. */
  printer(expr: Expr, evaluate: Evaluate): Render {
    const { tracer } = this.engine.options;
    if (tracer) evaluate = traceOutput(evaluate, expr.site, this.origin(expr), tracer);
    const printer = new Printer(expr.site, this.origin(expr), this.escapes);
    const { outputSize } = this.engine.limits;
    const { escapes } = this;
    return (state) => {
      const value = evaluate(state);
      const { output } = state;
      if (state.onPrint !== undefined || (escapes && (!output.place.isSimple || output.parts !== undefined))) {
        printer.print(state, value);
      } else if (typeof value === "string" && output.length + value.length <= outputSize) {
        output.write(escapes ? escapeHtml(value) : value);
      } else if (typeof value === "number" && Number.isFinite(value)) output.write(numberText(value));
      else printer.print(state, value);
    };
  }
}

/**
 * A copy that stands alone. A piece cut from the source is slower to join, and takes two bytes a character if any
 * part of the source needs them.
 */
function flat(text: string): string {
  return JSON.parse(JSON.stringify(text)) as string;
}

function constant(value: unknown): Evaluate {
  return () => value;
}

function plainSequence(steps: readonly Step[], last: string): Render {
  if (steps.length === 0) return last === "" ? doNothing : (state) => state.output.write(last);
  return (state) => {
    const { output } = state;
    for (let index = 0; index < steps.length; index++) {
      const { text, render } = steps[index] as Step;
      if (text.length > 0) output.write(text);
      render(state);
      if (state.interrupt !== undefined) return;
    }
    if (last.length > 0) output.write(last);
  };
}

function escapedSequence(written: readonly Step[], lastText: string): Render {
  const passageOf = (text: string): Passage | undefined => (text === "" ? undefined : new Passage(text));
  const steps = written.map(({ text, render }) => ({ passage: passageOf(text), render }));
  const last = passageOf(lastText);
  return (state) => {
    const { output } = state;
    for (let index = 0; index < steps.length; index++) {
      const { passage, render } = steps[index] as (typeof steps)[number];
      if (passage) output.passage(passage);
      render(state);
      if (state.interrupt !== undefined) return;
    }
    if (last) output.passage(last);
  };
}
