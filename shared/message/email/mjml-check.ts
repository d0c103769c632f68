import { closestName } from "../../core/suggest.js";
import { AuthorFault, rangeOf, type MappedText, type Range } from "../syntax/mapped-text.js";
import { MARK } from "../syntax/marks.js";
import { masked } from "../syntax/tokens.js";
import { ENDING_ELEMENTS } from "./html/markup.js";
import type { LiquidSites, Site } from "./html/sites.js";
import { lostContent } from "./lost-content.js";
import { cannotCompile, runMjml, type MjmlError } from "./mjml.js";

/** MJML compiles past most faults. They are errors here only if the email would lack something for it. */
export interface MjmlFindings {
  errors: AuthorFault[];
  warnings: AuthorFault[];
}

const ELEMENT_NAMES = (
  "accordion attributes body breakpoint button carousel class column divider font group head hero image navbar " +
  "preview raw section social spacer style table text title wrapper"
)
  .split(" ")
  .map((name) => `mj-${name}`);

const NOT_MJML = {
  message: "This is not an MJML document",
  hint: "It needs <mjml> with <mj-body> inside it, or a layout that has them.",
};

/** Checks the MJML in every branch of a document at once, with its Liquid blanked out. */
export async function checkMjml(
  document: MappedText,
  located: LiquidSites,
  alternatives: Range[],
): Promise<MjmlFindings> {
  const { text } = document;
  const { sites, elements } = located;
  const errors = sites.flatMap((site) => {
    if (site.type !== "liquid" || site.zone.kind === "text") return [];
    const hides = /^(layout|block|ifchanged|tablerow|raw)$/.test(site.name);
    return site.role === "output" || hides ? [misplaced(document, site, text.slice(site.start, site.end))] : [];
  });
  const warnings: AuthorFault[] = [];

  // Blanking keeps every offset, and then each element gets a line of its own, since MJML reports only lines.
  const blanked = sites.map((site) => (site.type === "value" ? attributeAround(text, site) : site));
  let markup = masked(text, blanked, " ").replaceAll("\n", " ");
  for (const range of alternatives) markup = masked(markup, [range], " ");

  const refuse = (problem: typeof NOT_MJML): MjmlFindings => {
    const start = Math.max(0, text.search(/\S/));
    const fault = new AuthorFault(document, { start, end: start + 1 }, { code: "invalid_mjml", ...problem });
    return { errors: [...errors, fault], warnings };
  };
  if (!markup.includes("<mjml") || !markup.includes("<mj-body")) return refuse(NOT_MJML);

  const probed = elements.map((tag, at) => probe(markup, tag, elements[at + 1]?.start, sites, text));
  const lines = [markup.slice(0, elements[0]?.start), ...probed.map(({ line }) => line)];
  const compiled = await runMjml(lines.join("\n"), "soft").catch(cannotCompile);
  if (!("html" in compiled)) return refuse(compiled);

  // What stands in mj-attributes only sets defaults, and has no content to lose.
  const defaults = [...markup.matchAll(/<mj-attributes\s*>.*?<\/mj-attributes/gs)].map((match) => rangeOf(match));
  const setsDefaults = (tag?: Range): boolean =>
    defaults.some(({ start, end }) => tag && tag.start > start && tag.end <= end);
  const losesContent = probed.some(
    ({ trace }, at) => trace && !compiled.html.includes(trace) && !setsDefaults(elements[at]),
  );
  const isMissed = (tag: Range, error: MjmlError): boolean =>
    isMisspelt(error) || sites.some((site) => printsIn(site, markup, tag, error));
  for (const error of compiled.errors) {
    const tag = elements[error.line - 2] ?? { start: 0, end: 0 };
    const value = probed[error.line - 2]?.values.get(error.attribute ?? "");
    if (value && !error.message.endsWith("is illegal")) continue;
    const isLost = error.attribute
      ? Boolean(value?.rule.computed || value?.rule.isLink)
      : losesContent || (isUnknown(error) && !setsDefaults(tag) && isMissed(tag, error));
    (isLost ? errors : warnings).push(invalid(document, tag, error, isLost));
  }
  if (errors.length > 0) return { errors, warnings };

  for (const loss of lostContent(markup)) {
    const code = loss.isStray ? "mjml_warning" : "invalid_mjml";
    (loss.isStray ? warnings : errors).push(new AuthorFault(document, loss, { code, ...loss }));
  }
  return { errors, warnings };
}

type ValueSite = Extract<Site, { type: "value" }>;

/**
 * An element's line, up to the next element, with a `trace` that the HTML has if the element's content gets there.
 * An attribute with Liquid is put back blank, so that MJML checks its name.
 */
function probe(
  markup: string,
  tag: Range,
  next: number | undefined,
  sites: readonly Site[],
  text: string,
): { line: string; trace?: string; values: Map<string, ValueSite> } {
  const [written, rest] = [markup.slice(tag.start, tag.end), markup.slice(tag.end, next)];
  const values = new Map<string, ValueSite>();
  const name = /^<([^\s/>]+)/.exec(written)?.[1];
  if (name === undefined) return { line: written + rest, values };

  for (const site of sites) {
    if (site.type !== "value" || site.start < tag.start || site.end > tag.end) continue;
    values.set(attributeAround(text, site).name, site);
  }
  const trace = `${MARK}t${tag.start}z`;
  const hasSource = /\ssrc\s*=/.test(text.slice(tag.start, tag.end));
  const holdsText = ENDING_ELEMENTS.test(name) && !written.endsWith("/>") && !/style|attribute|image/.test(name);
  const hasWords = holdsText && !/^\s*<\/mj-/.test(text.slice(tag.end, next));
  // Of two attributes with one name, the first counts.
  const added = [...values.keys()].map((attribute) => ` ${attribute}=""`).join("");
  const source = hasSource && !/include|social/.test(name) ? ` src="${trace}"` : "";
  const line = `<${name}${source}${added}${written.slice(name.length + 1)}${hasWords ? trace : ""}${rest}`;
  return { line, trace: source || hasWords ? trace : undefined, values };
}

/** Widens a value to its whole attribute. */
function attributeAround(text: string, { start, end }: Range): Range & { name: string } {
  const before = text.slice(Math.max(0, start - 60), start);
  const [lead = "", name = "", quote = ""] = /([\w:-]+)\s*=\s*(["']?)$/.exec(before) ?? [];
  return { start: start - lead.length, end: end + quote.length, name };
}

const isUnknown = ({ message }: MjmlError): boolean => message.includes("doesn't exist");
const isMisspelt = (error: MjmlError): boolean => isUnknown(error) && error.tagName.startsWith("mj");

/** Whether Liquid prints in an element that MJML leaves out. */
function printsIn(site: Site, markup: string, tag: Range, { tagName }: MjmlError): boolean {
  const end = Math.max(tag.end, markup.indexOf(`</${tagName}`, tag.end));
  return site.type === "value" && site.start >= tag.start && site.end <= end;
}

function misplaced(document: MappedText, site: Range & { name: string }, written: string): AuthorFault {
  const problem =
    site.name === ""
      ? {
          message: `${written} prints outside of any text or attribute, and data is never read as MJML`,
          hint: "Put it in <mj-text> or in an attribute's quotes. To reuse MJML, make it a snippet.",
        }
      : {
          message: `The ${site.name} tag cannot stand between MJML elements`,
          hint: "Use it inside <mj-text> or <mj-raw>.",
        };
  return new AuthorFault(document, site, { code: "invalid_mjml", ...problem });
}

function hintFor(error: MjmlError): string | undefined {
  if (error.message.endsWith("is illegal")) return "MJML has no such attribute on this element, and may ignore it.";
  if (!isUnknown(error)) return undefined;
  if (!isMisspelt(error)) return "HTML goes inside <mj-text> or <mj-raw>.";
  const meant = closestName(error.tagName, ELEMENT_NAMES);
  return meant && `Did you mean ${meant}?`;
}

function invalid(document: MappedText, { start, end }: Range, error: MjmlError, isLost: boolean): AuthorFault {
  const { tagName, attribute, message } = error;
  const words = attribute ? [...document.text.slice(start, end).matchAll(/(?<=\s)[^\s=/>]+/g)] : [];
  const word = words.find(([found]) => found === attribute);
  const [at, length] = word ? [start + word.index, word[0].length] : [start + 1, tagName.length];
  const code = isLost ? "invalid_mjml" : "mjml_warning";
  return new AuthorFault(document, { start: at, end: at + length }, { code, message, hint: hintFor(error) });
}
