import type { MappedText, Range } from "../syntax/mapped-text.js";
import type { Outline, Trace } from "./html/outline.js";

interface OwnPart {
  at: Range;
  isBlank(trace: Trace): boolean;
}

/**
 * For an email in a layout, tells whether a render reached none of the email's own markup, and printed nothing in its
 * place. Gives nothing if that cannot happen, since the part starts or ends with more than Liquid.
 */
export function blankPartTest(
  document: MappedText,
  { steps }: Outline,
  path: string,
  layoutPath: string,
): OwnPart | undefined {
  const extent = document.extentOf(path, layoutPath);
  const written = document.text.slice(extent.start, extent.end);
  // A snippet right at the start comes before the extent.
  const before = document.originOf(extent.start - 1)?.path;
  if (before !== layoutPath || !/^\s*\{%[^]*%\}\s*$/.test(written)) return undefined;
  const start = extent.start + written.search(/\S/);
  const end = extent.start + written.trimEnd().length;

  // A step's markup comes before its Liquid, so that of the step at the part's start is the layout's.
  const own = new Set(steps.filter(({ at }) => at.start > start && at.start < end));
  return {
    at: { start, end: start + 2 },
    isBlank({ steps: reached, values }) {
      const lead = reached.findLastIndex(({ at }) => at.start <= start);
      if (values[lead]?.trim()) return false;
      return reached.every((step, at) => !own.has(step) || (step.markup + (values[at] ?? "")).trim() === "");
    },
  };
}
