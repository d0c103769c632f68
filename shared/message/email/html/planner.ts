import type { Range } from "../../syntax/mapped-text.js";
import { mjmlToHtml } from "../mjml.js";
import { RecentlyUsed } from "../recently-used.js";
import type { Outline, Trace } from "./outline.js";
import { planOf, type Plan } from "./plan.js";
import { foldedShape, unrolledShape, type Shape } from "./shapes.js";

interface Unplannable {
  code: "bad_value" | "too_large";
  message: string;
  at: Range;
}

export type Planned = { plan: Plan; slotOf: number[] } | Unplannable;

/** What is done to the markup of each shape, which holds placeholders. */
export interface Stages {
  /** For MJML: a change to make first, and the messages that the author's own markup causes. */
  mjml?: { prepare(mjml: string): string; tolerated: ReadonlySet<string> };
  finish(html: string): string;
}

/** Nothing, when the shape cannot be cut into a plan. */
type Compiled = Plan | Unplannable | undefined;

/** MJML takes seconds on more, and no inbox would show it. */
const MAX_MJML_LENGTH = 1_000_000;

/** Finds the plan for each render of one email, compiling a shape the first time it is met. */
export class Planner {
  private readonly shapes = new RecentlyUsed<Compiled | Promise<Compiled>>();

  constructor(
    private readonly outline: Outline,
    private readonly stages: Stages,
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
    return this.shapes.get(shape.key, () => {
      const compiled = this.compile(shape, trace);
      if (!(compiled instanceof Promise)) return compiled;
      return compiled.then((done) => {
        this.shapes.set(shape.key, done);
        return done;
      });
    });
  }

  private compile(shape: Shape, { steps, values }: Trace): Compiled | Promise<Compiled> {
    const { markup, cuts } = shape.draft();
    const { mjml, finish } = this.stages;
    const cut = (html: string): Plan | undefined => planOf(finish(html), cuts);
    if (!mjml) return cut(markup);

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

    return mjmlToHtml(mjml.prepare(markup), written.length > 0, mjml.tolerated).then((html) => {
      if (typeof html === "string") return cut(html);
      const culprit = written.find(({ value }) => html.refused.includes(`value: ${value} `)) ?? written[0];
      return { code: "bad_value", message: html.refused, at: culprit?.step.at ?? start };
    });
  }
}
