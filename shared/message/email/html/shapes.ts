import type { Step, Trace } from "./outline.js";
import { cutPlaceholder, PREHEADER_SLOT, valuePlaceholder } from "./placeholders.js";

/** What decides the markup of one render, as opposed to the values in it. */
export interface Shape {
  key: string;
  /** The slot of each step in the trace. */
  slotOf: number[];
  /** The document to compile, with placeholders for values, and the slots of its cuts in order. */
  draft(): { markup: string; cuts: number[] };
}

const FIRST_SLOT = PREHEADER_SLOT + 1;

/**
 * The usual shape: the runs that the trace entered, each with all its branches and loops once, and the values that
 * MJML computes on. Most emails have only one.
 */
export function foldedShape({ steps, values }: Trace): Shape {
  const slotOf: number[] = [];
  let [key, base, size] = ["", FIRST_SLOT, 0];
  for (let at = 0; at < steps.length; at++) {
    const step = steps[at];
    if (!step) continue;
    if (step.run) {
      base += size;
      size = step.run.length;
      key += `${step.id},`;
    }
    if (step.rule?.computed) key += JSON.stringify(values[at]);
    slotOf.push(base + step.position);
  }

  const draft: Shape["draft"] = () => {
    const valueOf = new Map(slotOf.map((slot, at) => [slot, values[at] ?? ""]));
    const cuts: number[] = [];
    const pieces = steps
      .flatMap((step) => step.run ?? [])
      .map(({ kind, markup, rule }, at) => {
        const slot = FIRST_SLOT + at;
        if (rule) return markup + (rule.computed ? (valueOf.get(slot) ?? "") : valuePlaceholder(slot));
        if (kind === "logic") return markup;
        cuts.push(slot);
        return markup + (kind === "text" ? cutPlaceholder(slot) : `<mj-raw>${cutPlaceholder(slot)}</mj-raw>`);
      });
    return { markup: pieces.join(""), cuts };
  };
  return { key, slotOf, draft };
}

/** The exact steps that the trace took, with no cuts. It suits any document, but few renders share it. */
export function unrolledShape({ steps, values }: Trace): Shape {
  const isWrittenOut = (step: Step, value: string): boolean =>
    Boolean(step.rule?.computed || step.rule?.changesMarkup?.(value));
  const keys = steps.map((step, at) => (isWrittenOut(step, values[at] ?? "") ? [step.id, values[at]] : step.id));

  const draft: Shape["draft"] = () => {
    const pieces = steps.map((step, at) => {
      const value = values[at] ?? "";
      if (isWrittenOut(step, value)) return step.markup + value;
      return step.kind === "value" || step.kind === "text"
        ? step.markup + valuePlaceholder(FIRST_SLOT + at)
        : step.markup;
    });
    return { markup: pieces.join(""), cuts: [] };
  };
  return { key: JSON.stringify(keys), slotOf: steps.map((_, at) => FIRST_SLOT + at), draft };
}
