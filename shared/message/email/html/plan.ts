import { TextPlan } from "../text/text-plan.js";
import type { Trace } from "./outline.js";
import { CUT, fill, firstValues, partsOf, PREHEADER_SLOT, type Parts } from "./placeholders.js";

/** HTML that lacks only its values. */
interface HtmlPlan {
  /** The HTML up to each cut, by the cut's slot. */
  segments: (Parts | undefined)[];
  last: Parts;
}

/** One shape of an email, compiled. */
export interface Plan {
  html: HtmlPlan;
  text: TextPlan;
}

export interface Bodies {
  html: string;
  text: string;
  /** The HTML has nothing to see. */
  isBlank: boolean;
}

/** Cuts compiled HTML into a plan. Gives nothing if MJML dropped, repeated or moved any of the cuts. */
export function planOf(compiled: string, cuts: readonly number[]): Plan | undefined {
  const pieces = compiled.split(CUT);
  if (pieces.filter((_, at) => at % 2 === 1).join() !== cuts.join()) return undefined;

  const html: HtmlPlan = { segments: [], last: partsOf(pieces.at(-1) ?? "") };
  cuts.forEach((slot, at) => (html.segments[slot] = partsOf(pieces[at * 2] ?? "")));
  return { html, text: new TextPlan(compiled, cuts, (values, slotOf) => join(html, values, slotOf, "", Infinity)) };
}

/** Strings are only ever joined, so the cost follows the number of values and not the size of the email. */
function join(
  { segments, last }: HtmlPlan,
  values: readonly string[],
  slotOf: readonly number[],
  preheader: string,
  maxLength: number,
): string {
  const slots = firstValues(values, slotOf);
  slots[PREHEADER_SLOT] = preheader;
  let html = "";
  for (let at = 0; at < slotOf.length && html.length <= maxLength; at++) {
    const slot = slotOf[at] ?? 0;
    const segment = segments[slot];
    if (segment) html += fill(segment, slots) + (values[at] ?? "");
    else slots[slot] = values[at];
  }
  return html + fill(last, slots);
}

/** Puts an email together. `slotOf` gives the slot of each step in the trace. Gives nothing if the HTML is too long. */
export function assemble(
  plan: Plan,
  trace: Trace,
  slotOf: readonly number[],
  { preheader, withText, maxLength }: { preheader: string; withText: boolean; maxLength: number },
): Bodies | undefined {
  const html = join(plan.html, trace.values, slotOf, preheader, maxLength);
  if (html.length > maxLength) return undefined;
  if (!withText) return { html, text: "", isBlank: !plan.text.showsAnything(trace, slotOf) };
  const { text, showsAnything } = plan.text.write(trace, slotOf);
  return { html, text, isBlank: !showsAnything };
}
