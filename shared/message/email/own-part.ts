import type { Range } from "../syntax/mapped-text.js";
import { masked, type LiquidToken } from "../syntax/tokens.js";
import type { Outline, Trace } from "./html/outline.js";
import { textPartOf } from "./text/text-plan.js";

const MJML_PICTURE = /<mj-(?:image|carousel-image|social-element)\b/g;
const STARTS_WITH_WORDS = /^[^<&]*?[\p{L}\p{N}]/u;
const WORDS_AFTER_A_TAG = />[^<>&]*[\p{L}\p{N}]/u;

/** For an email in a layout, makes a function that tells whether a render has nothing to see in the email's `own` part. */
export function blankPartTest(
  text: string,
  tokens: readonly LiquidToken[],
  { steps }: Outline,
  own: Range,
): (trace: Trace) => boolean {
  // The engine prints the whole document, and nothing tells the part from its layout.
  if (steps.length === 1) return () => false;

  // A step's markup is what lies between the Liquid of the step before it and its own.
  const fixed = masked(text, tokens, " ");
  const markups = steps.map(({ at }, id) =>
    fixed.slice(Math.max(own.start, steps[id - 1]?.at.end ?? 0), Math.min(own.end, at.start)),
  );
  const hasWords = markups.map((markup) => WORDS_AFTER_A_TAG.test(markup));
  // Liquid that the part starts with may print after a step of the layout's.
  const startsWithLiquid = /^\s*\{/.test(text.slice(own.start, own.end));

  return ({ steps: reached, values }) => {
    if (reached.some(({ id }) => hasWords[id])) return false;
    const lead = startsWithLiquid ? reached.findLastIndex(({ at }) => at.start <= own.start) : -1;
    let html = "";
    for (const [place, { id, at, kind }] of reached.entries()) {
      const value = place === lead || (at.start >= own.start && at.start < own.end) ? (values[place] ?? "") : "";
      if (kind === "text" && STARTS_WITH_WORDS.test(value)) return false;
      html += (markups[id] ?? "") + value;
    }
    return !textPartOf(html.replace(MJML_PICTURE, "<img")).showsAnything;
  };
}
