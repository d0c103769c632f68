import { createRequire } from "node:module";
import type Juice from "juice";
import type { Token } from "parse5";
import { CUT, slotsIn } from "../html/placeholders.js";
import { descendants, isElementNode, parseHtml, styleSheetsOf, type Element } from "../html/tree.js";
import { selectorEngine } from "./cascade.js";
import { declarationsOf, rulesOf, type Declaration, type Rule } from "./parse.js";

const require = createRequire(import.meta.url);

/** Where juice leaves its result, so that the author's own `style` stays as it is written. */
const RESULT = "data-inlined-style";
/** Outlook reads these attributes where it ignores the property. */
const ATTRIBUTE_PROPERTIES = new Map(
  Object.entries({
    width: "width",
    height: "height",
    bgcolor: "background-color",
    align: "text-align",
    valign: "vertical-align",
  }),
);
/** Pseudo-elements, states, and Gmail's `u + .body`, none of which the HTML alone can match. */
const NOT_INLINED = /::|:(before|after|first-l|hover|active|focus|visited|link|checked|target)|^u\s*[+~]/i;
const CUT_AS_COMMENT = new RegExp(`<!(?=${CUT.source}>)([^>]+)>`, "g");

/** The rules of a `<style>` that hold for every reader. `data-embed` keeps a sheet out, as it does in other tools. */
export function inlinableRules(css: string, attributes: { media?: string; "data-embed"?: string }): Rule[] {
  if ("data-embed" in attributes || !/^\s*(all|screen)?\s*$/i.test(attributes.media ?? "")) return [];
  return rulesOf(css).filter(({ selector, media }) => media.length === 0 && !NOT_INLINED.test(selector));
}

function printed(declarations: readonly Declaration[], withPriority = false): string {
  return declarations
    .map(({ property, value, important }) => `${property}: ${value}${important && withPriority ? " !important" : ""};`)
    .join(" ");
}

/**
 * Copies the rules of each `<style>` into the elements that they match. Only those start tags change. The sheets
 * stay, for their media queries and for tags that Liquid prints. The HTML may hold placeholders.
 */
export function withInlinedCss(written: string): string {
  if (!/<style/i.test(written)) return written;
  const html = written.replace(CUT, "<!$&>");
  const { document } = parseHtml(html, { located: true });
  const rules = styleSheetsOf(document).flatMap(({ css, attributes }) => inlinableRules(css, attributes));
  if (rules.length === 0) return written;

  const elements = [...descendants(document)].filter(isElementNode);
  const originals = elements.map(({ attribs }) => ({ ...attribs }));
  // A custom property stays in its sheet, where a media query can still change it.
  const css = rules.map(({ selector, declarations }) => {
    return `${selector} { ${printed(
      declarations.filter(({ property }) => !property.startsWith("--")),
      true,
    )} }`;
  });
  const options = {
    styleAttributeName: RESULT,
    preserveImportant: true,
    applyWidthAttributes: true,
    applyHeightAttributes: true,
    applyAttributesTableElements: true,
  };
  // It takes longer to load than most commands take to run.
  (require("juice/client") as typeof Juice).inlineDocument(selectorEngine(document), css.join("\n"), options);

  const edits = elements.flatMap((element, at) => editOf(element, originals[at] ?? {}, html) ?? []);
  let [result, done] = ["", 0];
  for (const { start, end, text } of edits.sort((a, b) => a.start - b.start)) {
    // The parser opens an unclosed <b> again in each block, from the same tag.
    if (start < done) continue;
    result += html.slice(done, start) + text;
    done = end;
  }
  return (result + html.slice(done)).replace(CUT_AS_COMMENT, "$2");
}

/** The element's start tag, with what juice found for it. */
function editOf(
  element: Element,
  original: Element["attribs"],
  html: string,
): { start: number; end: number; text: string } | undefined {
  const location = element.sourceCodeLocation as Token.ElementLocation | null | undefined;
  const inlined = declarationsOf(element.attribs[RESULT] ?? "");
  if (!location?.startTag || inlined.length === 0) return undefined;
  const { startOffset: start, endOffset: end } = location.startTag;

  const own = declarationsOf(original.style ?? "");
  const isOverridden = (property: string, important = false): boolean =>
    own.some((it) => it.property === property && (it.important || !important) && slotsIn(it.value).length === 0);
  const kept = inlined.filter(({ property, important }) => !isOverridden(property, important));
  const [before, after] = [false, true].map((priority) => printed(kept.filter((it) => it.important === priority)));

  const added = [...ATTRIBUTE_PROPERTIES].flatMap(([name, property]) => {
    const value = element.attribs[name];
    // On a table, align places the table and not its text.
    const isWrong = value === "auto" || (name === "align" && element.name === "table");
    const isSet = name in original || own.some((it) => it.property === property);
    return value === undefined || isWrong || isSet || !/^[\w#%.]+$/.test(value) ? [] : ` ${name}="${value}"`;
  });

  const tagEnd = start + html.slice(start, end).search(/(?:(?<=["'\s])\/|(?<=^<\w+)\/|\s+\/?)?>$/);
  const { startOffset = tagEnd, endOffset = tagEnd } = location.attrs?.style ?? {};
  const [, quote = "", style = ""] = /=\s*(["']?)([^]*)\1$/.exec(html.slice(startOffset, endOffset)) ?? [];
  const ended = after && /[^;\s]\s*$/.test(style) ? `${style};` : style;
  const merged = [before, quote === '"' ? ended : ended.replaceAll('"', "&quot;"), after].filter(Boolean).join(" ");
  const attribute = `${location.attrs?.style ? "" : " "}style="${merged}"${added.join("")}`;
  return { start, end, text: html.slice(start, startOffset) + attribute + html.slice(endOffset, end) };
}
