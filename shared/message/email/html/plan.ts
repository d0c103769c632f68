import { passagesOf, shows, showsAnything, startsWithWords, type Passage } from "../text/instructions.js";
import { textOf, TextWriter } from "../text/writer.js";
import type { Trace } from "./outline.js";
import { CUT, fill, partsOf, PREHEADER_SLOT, type Parts } from "./placeholders.js";

/** The HTML and the text up to one cut. */
interface Stretch extends Passage {
  html: Parts;
  /** It has words or a picture of its own. */
  shows: boolean;
}

/** One shape of an email, compiled: HTML and text that lack only their values. */
export interface Plan {
  /** By the slot of the cut that ends it. */
  stretches: (Stretch | undefined)[];
  last: Stretch;
}

export interface Bodies {
  html: string;
  text: string;
  /** The HTML has nothing to see. */
  isBlank: boolean;
}

/** Cuts compiled HTML into a plan. Gives nothing if MJML dropped, repeated or moved any of the cuts. */
export function planOf(html: string, cuts: readonly number[]): Plan | undefined {
  const pieces = html.split(CUT);
  const passages = passagesOf(html);
  const found = pieces.filter((_, at) => at % 2 === 1);
  if (found.join() !== cuts.join() || passages.length !== cuts.length + 1) return undefined;

  const inOrder = passages.map((passage, at) => ({
    ...passage,
    html: partsOf(pieces[at * 2] ?? ""),
    shows: shows(passage),
  }));
  const stretches: Plan["stretches"] = [];
  cuts.forEach((slot, at) => (stretches[slot] = inOrder[at]));
  const last = inOrder.at(-1);
  return last && { stretches, last };
}

/**
 * Puts an email together. `slotOf` gives the slot of each step in the trace. Strings are only ever joined, so the
 * cost follows the number of values and not the size of the email. Gives nothing once the HTML passes `maxLength`.
 */
export function assemble(
  plan: Plan,
  { steps, values }: Trace,
  slotOf: readonly number[],
  options: { preheader: string; withText: boolean; maxLength: number },
): Bodies | undefined {
  // MJML moves some values, such as the title, ahead of where they are written. So each slot starts with its first.
  const slots: (string | undefined)[] = [];
  slots[PREHEADER_SLOT] = options.preheader;
  for (let at = 0; at < steps.length; at++) slots[slotOf[at] ?? 0] ??= values[at];

  const writer = options.withText ? new TextWriter() : undefined;
  let html = "";
  let isSeen = plan.last.shows;
  for (let at = 0; at < steps.length; at++) {
    const [slot = 0, value = ""] = [slotOf[at], values[at]];
    const stretch = plan.stretches[slot];
    if (!stretch) {
      slots[slot] = value;
      continue;
    }
    html += fill(stretch.html, slots) + value;
    if (html.length > options.maxLength) return undefined;
    isSeen ||= stretch.shows || (stretch.mode !== "hidden" && startsWithWords(value));
    writer?.play(stretch.moves, slots);
    writer?.html(value, stretch.mode);
  }
  html += fill(plan.last.html, slots);
  writer?.play(plan.last.moves, slots);
  if (html.length > options.maxLength) return undefined;
  const text = writer?.isUnsure ? textOf(html) : (writer?.text ?? "");
  return { html, text, isBlank: !isSeen && !showsAnything(html) };
}
