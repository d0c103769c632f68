import type { Range } from "../../syntax/mapped-text.js";
import { mjmlToHtml } from "../mjml.js";
import { withPreheader } from "../preheader.js";
import type { Outline, Trace } from "./outline.js";
import { PREHEADER_SLOT, valuePlaceholder } from "./placeholders.js";
import { planOf, type Plan } from "./plan.js";
import { foldedShape, unrolledShape, type Shape } from "./shapes.js";

interface Unplannable {
  code: "bad_value" | "too_large";
  message: string;
  at: Range;
}

export type Planned = { plan: Plan; slotOf: number[] } | Unplannable;

/** Nothing, when the shape cannot be cut into a plan. */
type Compiled = Plan | Unplannable | undefined;

const MAX_SHAPES = 256;
/** MJML takes seconds on more, and no inbox would show it. */
const MAX_MJML_LENGTH = 1_000_000;

/** Finds the plan for each render of one email, compiling a shape the first time it is met. */
export class Planner {
  private readonly shapes = new Map<string, Compiled | Promise<Compiled>>();

  constructor(
    private readonly outline: Outline,
    private readonly options: { isMjml: boolean; hasPreheader: boolean },
  ) {}

  /** Compiles the shape ahead if there is only one, so that no render has to wait. */
  async prepare(): Promise<void> {
    const { steps } = this.outline;
    if (steps[0]?.run?.length !== steps.length || steps.some(({ rule }) => rule?.computed)) return;
    const trace = { steps, values: [] };
    await this.compiled(foldedShape(trace), trace);
  }

  plan(trace: Trace): Planned | Promise<Planned> {
    const changesMarkup = trace.steps.some(({ rule }, at) => rule?.changesMarkup?.(trace.values[at] ?? ""));
    return this.planAs(changesMarkup ? unrolledShape(trace) : foldedShape(trace), trace);
  }

  private planAs(shape: Shape, trace: Trace): Planned | Promise<Planned> {
    const finish = (compiled: Compiled): Planned | Promise<Planned> => {
      if (!compiled) return this.planAs(unrolledShape(trace), trace);
      return "code" in compiled ? compiled : { plan: compiled, slotOf: shape.slotOf };
    };
    const compiled = this.compiled(shape, trace);
    return compiled instanceof Promise ? compiled.then(finish) : finish(compiled);
  }

  private compiled(shape: Shape, trace: Trace): Compiled | Promise<Compiled> {
    const { shapes } = this;
    const { key } = shape;
    const isKnown = shapes.has(key);
    const compiled = isKnown ? shapes.get(key) : this.compile(shape, trace);
    if (isKnown && shapes.size < MAX_SHAPES) return compiled;

    // A full cache is kept in order of use, and drops the shape that was used longest ago.
    shapes.delete(key);
    if (shapes.size >= MAX_SHAPES) shapes.delete(shapes.keys().next().value ?? "");
    shapes.set(key, compiled);
    if (isKnown || !(compiled instanceof Promise)) return compiled;
    return compiled.then((done) => {
      if (shapes.has(key)) shapes.set(key, done);
      return done;
    });
  }

  private compile(shape: Shape, { steps, values }: Trace): Compiled | Promise<Compiled> {
    const { markup, cuts } = shape.draft();
    const cut = (html: string): Plan | undefined =>
      planOf(this.options.hasPreheader ? withPreheader(html, valuePlaceholder(PREHEADER_SLOT)) : html, cuts);
    if (!this.options.isMjml) return cut(markup);

    const written = steps
      .map((step, at) => ({ step, value: values[at] ?? "" }))
      .filter(({ step }) => step.rule?.computed);
    const start = { start: 0, end: 1 };
    if (markup.length > MAX_MJML_LENGTH) {
      return { code: "too_large", message: `The email comes to over ${MAX_MJML_LENGTH / 1e6} MB of MJML`, at: start };
    }
    // Escaping leaves no markup in a value, but `raw` can.
    const escaping = written.find(({ step, value }) =>
      (step.rule?.close.startsWith("</") ? /<\/?mj/i : /[<>]|"/).test(value),
    );
    if (escaping) return { code: "bad_value", message: "A value here would be read as MJML", at: escaping.step.at };

    return mjmlToHtml(markup, written.length > 0).then((html) => {
      if (typeof html === "string") return cut(html);
      const culprit = written.find(({ value }) => html.refused.includes(`value: ${value} `)) ?? written[0];
      return { code: "bad_value", message: html.refused, at: culprit?.step.at ?? start };
    });
  }
}
