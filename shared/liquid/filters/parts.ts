import type { Context, FilterDefinition } from "../definitions.js";
import { toHtml } from "../escaping/output.js";
import { hasTags } from "../render/roles.js";
import { Markup, type Part } from "../values/markup.js";
import { toText } from "../values/text.js";

// Edits of markup that keep its parts apart, so that the data in it is still escaped for the place where it lands.

export function partsOf(value: unknown, context: Context): readonly Part[] {
  const parts = value instanceof Markup ? value.parts : [{ kind: "text", text: toText(value, context) } as const];
  context.spend(parts.length);
  return parts.filter((part) => part.text !== "");
}

export function concatenate(values: readonly unknown[], context: Context): Markup {
  return new Markup(values.flatMap((value) => partsOf(value, context)));
}

export function withText({ kind, refuse }: Part, text: string): Part {
  return { kind, refuse, text };
}

/** Applies `strip` to the parts at one end, until one is left with some text. */
export function stripParts(parts: readonly Part[], fromEnd: boolean, strip: (text: string) => string): Part[] {
  const ordered = fromEnd ? parts.toReversed() : parts;
  const start = ordered.findIndex((part) => strip(part.text) !== "");
  const edge = ordered[start];
  const kept = edge ? [withText(edge, strip(edge.text)), ...ordered.slice(start + 1)] : [];
  return fromEnd ? kept.reverse() : kept;
}

/** Puts `filler` in place of what `cut` takes out of each part. */
export function spliceParts(
  markup: unknown,
  cut: (part: Part) => string[],
  filler: readonly Part[],
  context: Context,
): Markup {
  const parts: Part[] = [];
  for (const part of partsOf(markup, context)) {
    cut(part).forEach((piece, index) => {
      context.spend(1 + filler.length);
      if (index > 0) for (const added of filler) parts.push(added);
      if (piece !== "") parts.push(withText(part, piece));
    });
  }
  return new Markup(parts);
}

/** HTML that was cut short, without the half of a tag or an entity that it may end in. */
export function withoutStub(html: string): string {
  return html.replace(/<[^<>]*$|&#?\w*$/, "");
}

type Shorten = (text: string, args: readonly [length: number, ending: string], context: Context) => string;

/** How a filter runs that cuts text short and adds an ending. */
export function shortening(run: Shorten): Pick<FilterDefinition, "markup" | "runOnMarkup"> & { run: Shorten } {
  return {
    markup: "keeps",
    run,
    runOnMarkup(input, [length, given], context) {
      if (!hasTags(input)) return undefined;
      const html = toHtml(input as Markup);
      const ending = toHtml(given as Markup);
      const short = run(html, [length as number, ending], context);
      return short === html
        ? input
        : Markup.of("html", withoutStub(short.slice(0, short.length - ending.length)) + ending);
    },
  };
}
