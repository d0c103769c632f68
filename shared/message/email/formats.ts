import type { FieldCompiler } from "../fields/compiler.js";
import { AuthorFault, type MappedText } from "../syntax/mapped-text.js";
import type { LiquidToken } from "../syntax/tokens.js";
import { withInlinedCss } from "./css/inline.js";
import { htmlWithLanguage, mjmlWithLanguage, type EmailLanguage } from "./direction.js";
import { classifyBlocks } from "./html/blocks.js";
import { outlineOf, type Outline } from "./html/outline.js";
import { fill, partsOf, PREHEADER_SLOT, valuePlaceholder, type Parts } from "./html/placeholders.js";
import type { Stages } from "./html/planner.js";
import { LiquidLocator, type Site } from "./html/sites.js";
import { skeletonOf } from "./html/skeleton.js";
import { checkMjml } from "./mjml-check.js";
import { withPreheader } from "./preheader.js";
import { RecentlyUsed } from "./recently-used.js";

/** What is added to the author's markup. */
interface Finishing {
  hasPreheader: boolean;
  inlinesCss: boolean;
  language: EmailLanguage | undefined;
}

interface Outlined {
  outline: Outline;
  stages: Stages;
  /** Adds to each finished email what could not be added to its shape. */
  finishLate?: (html: string, preheader: string) => string;
}

const PREHEADER = valuePlaceholder(PREHEADER_SLOT);

/** Gives nothing if the MJML has problems, which the compiler then holds. */
export async function outlineMjml(
  document: MappedText,
  tokens: readonly LiquidToken[],
  { hasPreheader, inlinesCss: wantsInlining, language }: Finishing,
  compiler: FieldCompiler,
): Promise<Outlined | undefined> {
  // An HTML email in an MJML layout may bring a sheet of its own.
  const inlinesCss = wantsInlining && /<style\b/i.test(document.text);
  const located = new LiquidLocator(document.text, tokens).mjml({ omitPreview: hasPreheader, inlinesCss });
  if (located.splitBlock) {
    const message = "A Liquid block crosses the edge of this value";
    const hint = "Open and close it inside the value, or put it around the whole element.";
    compiler.report("html", new AuthorFault(document, located.splitBlock, { code: "invalid_mjml", message, hint }));
    return undefined;
  }
  const { shaping, alternatives } = classifyBlocks(located.sites);
  const { errors, warnings } = await checkMjml(document, located, alternatives);
  for (const fault of errors) compiler.report("html", fault);
  for (const fault of warnings) compiler.warn("html", fault);
  if (errors.length > 0) return undefined;

  const tolerated = new Set(warnings.map(({ message }) => message));
  const stages: Stages = {
    mjml: { prepare: (mjml) => (language ? mjmlWithLanguage(mjml, language) : mjml), tolerated },
    finish(compiled) {
      const html = inlinesCss ? withInlinedCss(compiled) : compiled;
      return hasPreheader ? withPreheader(html, PREHEADER) : html;
    },
  };
  return { outline: outlineOf(document, located.sites, shaping, "elements"), stages };
}

export function outlineHtml(
  document: MappedText,
  tokens: readonly LiquidToken[],
  { hasPreheader, inlinesCss, language }: Finishing,
): Outlined {
  const { sites, splitBlock } = new LiquidLocator(document.text, tokens).html({ inlinesCss });
  const hasLayoutTag = tokens.some(({ name }) => name === "layout");
  // Markup that cannot be told apart from its Liquid is left to the engine whole, which is slower and as right.
  const isPrintedWhole = splitBlock !== undefined || hasLayoutTag;
  const zone = { kind: "text", key: "", rigid: false } as const;
  const whole: Site = { type: "liquid", role: "statement", name: "", start: 0, end: document.text.length, zone };
  const outline = isPrintedWhole
    ? outlineOf(document, [whole], new Set(), "text")
    : outlineOf(document, sites, classifyBlocks(sites).shaping, "text");

  const inline = (html: string): string => (inlinesCss && !isPrintedWhole ? withInlinedCss(html) : html);
  const frame = (html: string, preheader: string): string => {
    const framed = language ? htmlWithLanguage(html, language) : html;
    return hasPreheader ? withPreheader(framed, preheader) : framed;
  };
  // When Liquid prints the html or body tag itself, their places are known only afterwards.
  const isPrinted = (tag: RegExp): boolean =>
    tag.test(document.text) && !outline.steps.some(({ markup }) => tag.test(markup));
  if (!isPrintedWhole && !isPrinted(/<body\b/i) && !(language && isPrinted(/<html\b/i))) {
    return { outline, stages: { finish: (html) => frame(inline(html), PREHEADER) } };
  }
  const inlineLate = inlinesCss && isPrintedWhole ? finishedHtmlInliner() : (html: string) => html;
  return { outline, stages: { finish: inline }, finishLate: (html, preheader) => frame(inlineLate(html), preheader) };
}

function finishedHtmlInliner(): (html: string) => string {
  const inlined = new RecentlyUsed<Parts>();
  return (html) => {
    const values: string[] = [];
    const skeleton = skeletonOf(html, values);
    return fill(
      inlined.get(skeleton, () => partsOf(withInlinedCss(skeleton))),
      values,
    );
  };
}
