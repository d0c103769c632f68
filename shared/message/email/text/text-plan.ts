import type { Trace } from "../html/outline.js";
import { cutPlaceholder, firstValues, valuePlaceholder } from "../html/placeholders.js";
import { skeletonOf } from "../html/skeleton.js";
import { startTagsAbove } from "../html/tree.js";
import { RecentlyUsed } from "../recently-used.js";
import type { Instruction } from "./instructions.js";
import { readHtml, type Cut, type Reading } from "./reader.js";
import { effectsOf, type Effect } from "./styling-values.js";
import { TextWriter } from "./writer.js";

export interface TextPart {
  text: string;
  /** The HTML has words or a picture. */
  showsAnything: boolean;
}

interface Segment {
  instructions: Instruction[];
  /** The element that it starts in. */
  from: Cut["parent"];
  cut: Cut;
  shows: boolean;
}

const skeletons = new RecentlyUsed<Instruction[]>();

/** The text part of finished HTML. */
export function textPartOf(html: string): TextPart {
  const values: string[] = [];
  const skeleton = skeletonOf(html, values);
  return written(
    skeletons.get(skeleton, () => readHtml(skeleton).last),
    values,
  );
}

function written(instructions: readonly Instruction[], values: readonly string[]): TextPart {
  const writer = new TextWriter();
  writer.follow(instructions, values);
  return writer;
}

function shows(instructions: readonly Instruction[]): boolean {
  return written(instructions, []).showsAnything;
}

/**
 * Writes the text parts of one shape of an email. Its HTML is parsed once, and most renders only join the segments
 * between its cuts. Where Liquid changes what a browser makes of the markup, it is parsed once for each outcome.
 */
export class TextPlan {
  private readonly reading: Reading;
  /** By the slot of the cut that ends it. */
  private readonly segments: (Segment | undefined)[] = [];
  /** By slot. */
  private readonly effects: (Effect | undefined)[];
  private readonly canBeCut: boolean;
  private readonly lastShows: boolean;
  private readonly fragments = new RecentlyUsed<Instruction[] | undefined>();
  private readonly outcomes = new RecentlyUsed<Instruction[]>();

  /** `htmlWith` gives the HTML of a trace that took the same steps with other values. */
  constructor(
    html: string,
    cuts: readonly number[],
    private readonly htmlWith: (values: readonly string[], slotOf: readonly number[]) => string,
  ) {
    this.reading = readHtml(html);
    this.effects = effectsOf(html, this.reading.rules);
    const { segments, last, canBeCut } = this.reading;
    this.canBeCut = canBeCut && segments.map(({ cut }) => cut.slot).join() === cuts.join();
    segments.forEach(({ instructions, cut }, at) => {
      this.segments[cut.slot] = { instructions, cut, from: segments[at - 1]?.cut.parent, shows: shows(instructions) };
    });
    this.lastShows = shows(last);
  }

  /** Whether a render has something to see. Fixed words or pictures settle that without writing any text. */
  showsAnything(trace: Trace, slotOf: readonly number[]): boolean {
    const isFixed = this.lastShows || slotOf.some((slot) => this.segments[slot]?.shows);
    return isFixed || this.write(trace, slotOf).showsAnything;
  }

  write(trace: Trace, slotOf: readonly number[]): TextPart {
    return (this.canBeCut && this.joinSegments(trace, slotOf)) || this.readOutcome(trace, slotOf);
  }

  /** Gives nothing if the values or the steps taken change what the segments mean. */
  private joinSegments({ values }: Trace, slotOf: readonly number[]): TextPart | undefined {
    const { segments, last } = this.reading;
    const slots = firstValues(values, slotOf);
    const writer = new TextWriter();
    let parent: Cut["parent"];
    for (let at = 0; at < slotOf.length; at++) {
      const slot = slotOf[at] ?? 0;
      const value = values[at] ?? "";
      const segment = this.segments[slot];
      if (!segment) {
        if (this.effects[slot]?.(value) !== undefined) return undefined;
        slots[slot] = value;
        continue;
      }
      if (segment.from !== parent) return undefined;
      writer.follow(segment.instructions, slots);
      if (value !== "" && !this.print(writer, value, segment.cut)) return undefined;
      parent = segment.cut.parent;
    }
    writer.follow(last, slots);
    return writer.metTags || parent !== segments.at(-1)?.cut.parent ? undefined : writer;
  }

  /** Writes what Liquid printed at a cut. Returns false if it reaches beyond that place. */
  private print(writer: TextWriter, html: string, cut: Cut): boolean {
    if (cut.isInComment) return !/--!?>/.test(html);
    if (cut.isInTable ? html.trim() === "" : writer.value(html, cut.mode)) return true;

    const values: string[] = [];
    const skeleton = skeletonOf(html, values);
    const instructions = this.fragments.get(`${cut.slot} ${skeleton}`, () => this.readFragment(skeleton, cut));
    if (instructions) writer.follow(instructions, values);
    return instructions !== undefined;
  }

  private readFragment(skeleton: string, { node }: Cut): Instruction[] | undefined {
    if (/<(style|body|html)\b/i.test(skeleton)) return undefined;
    const html = startTagsAbove(node.parent) + cutPlaceholder(0) + skeleton + cutPlaceholder(1);
    const {
      segments: [before, inside],
      canBeCut,
    } = readHtml(html, this.reading.rules);
    const isWhole =
      canBeCut && inside?.cut.slot === 1 && !inside.cut.isInComment && inside.cut.parent === before?.cut.parent;
    return isWhole ? inside.instructions : undefined;
  }

  /** Parses the markup that this render has, with placeholders for all that cannot change its meaning. */
  private readOutcome({ steps, values }: Trace, slotOf: readonly number[]): TextPart {
    const texts: string[] = [];
    const outline = values.map((value, at) => {
      const effect = this.effects[slotOf[at] ?? 0]?.(value);
      if (effect !== undefined) return effect;
      const isText = !steps[at]?.rule?.open;
      if (isText && (value.includes("<") || value.trim() === "")) return skeletonOf(value, texts);
      return valuePlaceholder(texts.push(value) - 1);
    });
    const key = `${slotOf.join()}\0${outline.join("\0")}`;
    return written(
      this.outcomes.get(key, () => readHtml(this.htmlWith(outline, slotOf)).last),
      texts,
    );
  }
}
