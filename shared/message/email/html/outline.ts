import { MappedText, type Range } from "../../syntax/mapped-text.js";
import { MARK } from "../../syntax/marks.js";
import type { Site, Zone } from "./sites.js";
import type { ValueRule } from "./value-rules.js";

/*
 * An email is split in two, once. Its fixed markup becomes a list of steps. Its Liquid becomes a small program that
 * prints, in place of that markup, the number of each step that it reaches. The numbers, and the values printed between
 * them, are a trace: both the HTML and the text part are put together from it, so Liquid runs once and data never
 * meets MJML.
 */

/**
 * What follows a step's markup. A `value` is an attribute or element rendered on its own. After `text`, Liquid may print. After `elements` it may choose
 * or repeat MJML elements. After `logic` it only computes, or decides the shape.
 */
export type StepKind = "value" | "text" | "elements" | "logic";

export interface Step {
  id: number;
  kind: StepKind;
  markup: string;
  rule?: ValueRule;
  /** The Liquid that follows, in the document. */
  at: Range;
  /**
   * Set on the first step of a run: the steps between two tags that decide the shape. The runs that a trace enters,
   * in order, are its shape.
   */
  run?: Step[];
  /** The step's position in its run. */
  position: number;
}

export interface Outline {
  steps: Step[];
  program: MappedText;
}

/** The steps that a render reached, and what the program printed after each. */
export interface Trace {
  steps: Step[];
  values: string[];
}

const ID_LENGTH = 7;
const ZERO = "0".charCodeAt(0);

export function outlineOf(
  document: MappedText,
  sites: readonly Site[],
  shaping: ReadonlySet<Site>,
  start: Zone["kind"],
): Outline {
  const steps: Step[] = [];
  const program = new MappedText();
  let run: Step[] = [];
  let pending = "";
  let done = 0;

  const addStep = (kind: StepKind, { start, end }: Range, rule?: ValueRule): void => {
    // A value printed after a bare "<" would otherwise be read as a tag.
    const markup = kind === "text" ? pending.replace(/<$/, "&lt;") : pending;
    const step: Step = { id: steps.length, kind, markup, rule, at: { start, end }, position: run.length };
    if (run.length === 0) step.run = run;
    run.push(step);
    steps.push(step);
    program.append(MARK + String(step.id).padStart(ID_LENGTH, "0"));
    pending = "";
  };

  addStep(start === "text" ? "text" : "logic", { start: 0, end: 0 });
  let isAfterText = start === "text";
  for (const site of [...sites, endOf(document, start)]) {
    let fixed = document.text.slice(done, site.start);
    done = site.end;
    // White space beside Liquid in text stays in the program, where dashes and blank blocks can remove it.
    if (isAfterText) {
      // A step's mark may come between this space and the dash that should trim it.
      if (fixed.trim() === "" && /^\{[{%]-/.test(document.text.slice(site.start, site.end))) fixed = "";
      const kept = fixed.replace(/^[ \t\r\n]+/, "");
      program.append(fixed.slice(0, fixed.length - kept.length));
      fixed = kept;
    }
    isAfterText = site.type === "liquid" && site.zone.kind === "text";
    const space = isAfterText ? trailingSpace(fixed) : "";
    pending += fixed.slice(0, fixed.length - space.length);

    if (site.type === "value") {
      pending += site.quote;
      addStep("value", site, site.rule);
      program.append(site.rule.open).copy(document, site.start, site.end).append(site.rule.close);
      pending = site.quote;
    } else if (site.type === "liquid") {
      const shapes = shaping.has(site);
      const flows = !shapes && site.role !== "output" && site.role !== "statement";
      const kind = isAfterText ? "text" : flows ? "elements" : "logic";
      const last = run.at(-1)?.kind;
      if (!isAfterText && pending.trim() === "") pending = "";
      if (pending !== "" || (flows && last !== "text" && last !== "elements")) addStep(kind, site);
      program.append(space).copy(document, site.start, site.end);
      if (shapes) run = [];
    }
  }
  return { steps, program };
}

function endOf({ text }: MappedText, kind: Zone["kind"]): Site {
  const zone = { kind, key: "", rigid: false };
  return { type: "liquid", role: "statement", name: "", start: text.length, end: text.length, zone };
}

function trailingSpace(text: string): string {
  let start = text.length;
  while (start > 0 && " \t\r\n".includes(text.charAt(start - 1))) start -= 1;
  return text.slice(start);
}

export function readTrace(output: string, { steps }: Outline): Trace {
  const trace: Trace = { steps: [], values: [] };
  for (let mark = output.indexOf(MARK); mark >= 0;) {
    const start = mark + MARK.length + ID_LENGTH;
    let id = 0;
    for (let at = start - ID_LENGTH; at < start; at++) id = id * 10 + output.charCodeAt(at) - ZERO;
    const step = steps[id];
    if (!step) throw new Error("A trace names a step that its outline lacks");
    mark = output.indexOf(MARK, start);
    const end = mark < 0 ? output.length : mark;

    const { rule } = step;
    const value = rule ? output.slice(start + rule.open.length, end - rule.close.length) : output.slice(start, end);
    trace.steps.push(step);
    trace.values.push(rule?.finish ? rule.finish(value) : value);
  }
  return trace;
}
