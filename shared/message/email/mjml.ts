import { messageOf } from "../../core/errors.js";
import { closestName } from "../../core/suggest.js";
import { AuthorFault, type MappedText, type Range } from "../syntax/mapped-text.js";
import { MARK } from "../syntax/marks.js";
import { masked } from "../syntax/tokens.js";
import type { LiquidSites } from "./html/sites.js";
import { lostContent } from "./lost-content.js";

interface MjmlError {
  line: number;
  tagName: string;
  message: string;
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

function cannotCompile(error: unknown): typeof NOT_MJML {
  const hint = "Look for a tag that is not closed, or CSS with a missing value or brace.";
  return { message: `MJML cannot compile this: ${messageOf(error)}`, hint };
}

async function runMjml(
  markup: string,
  validationLevel: "soft" | "skip",
): Promise<{ html: string; errors: MjmlError[] }> {
  // Loading MJML takes longer than most commands do, so only a template that has some pays for it.
  const { default: mjml2html } = await import("mjml");
  return mjml2html(withTidyStyles(markup), { validationLevel, ignoreIncludes: true });
}

/** MJML's CSS inliner throws on a `style` that is blank or ends in an empty value, as Liquid can leave it. */
function withTidyStyles(markup: string): string {
  return markup.replace(/(?<=\sstyle=)(?:"[^"]*"|'[^']*')/g, (quoted) => {
    const [quote, css] = [quoted.charAt(0), quoted.slice(1, -1).trimEnd()];
    return quote + (css.endsWith(":") ? css.slice(0, css.lastIndexOf(";") + 1) : css) + quote;
  });
}

/** The HTML of one shape, or why MJML cannot use the values that were written into it. */
export async function mjmlToHtml(markup: string, hasValues: boolean): Promise<string | { refused: string }> {
  try {
    const { html, errors } = await runMjml(markup, hasValues ? "soft" : "skip");
    const error = errors.find(({ message }) => !message.includes(MARK));
    return error ? { refused: `${error.tagName}: ${error.message.trim()}` } : withoutIndentation(html);
  } catch (error) {
    return { refused: cannotCompile(error).message };
  }
}

/** About a third of MJML's output is indentation, which counts toward the size at which Gmail clips. */
function withoutIndentation(html: string): string {
  if (/<pre\b|<textarea\b|white-space\s*:\s*(pre|break-spaces)/i.test(html)) return html;
  return html.replace(/\n[ \t\n]+/g, "\n");
}

/** Checks the MJML in every branch of a document at once, with its Liquid blanked out. */
export async function mjmlFaults(
  document: MappedText,
  located: LiquidSites,
  alternatives: Range[],
): Promise<AuthorFault[]> {
  const { text } = document;
  const faults = located.sites.flatMap((site) => {
    if (site.type !== "liquid" || site.zone.kind === "text") return [];
    const written = text.slice(site.start, site.end);
    const hides = /^(layout|block|ifchanged|tablerow|raw)$/.test(site.name);
    return site.role === "output" || hides ? [misplaced(document, site, written)] : [];
  });

  // Blanking keeps every offset, and then each element gets a line of its own, since MJML reports only lines.
  const blanked = located.sites.map((site) => (site.type === "value" ? withAttribute(text, site) : site));
  let markup = masked(text, blanked, " ").replaceAll("\n", " ");
  for (const range of alternatives) markup = masked(markup, [range], " ");
  const starts = [0, ...located.elements.map(({ start }) => start)];
  const lines = starts.map((start, at) => markup.slice(start, starts[at + 1]));

  const whole = (problem: typeof NOT_MJML): AuthorFault => {
    const start = Math.max(0, text.search(/\S/));
    return new AuthorFault(document, { start, end: start + 1 }, { code: "invalid_mjml", ...problem });
  };
  if (!markup.includes("<mjml") || !markup.includes("<mj-body")) return [...faults, whole(NOT_MJML)];

  const found = await runMjml(lines.join("\n"), "soft").then(
    ({ errors }) => errors.map((error) => invalid(document, located.elements[error.line - 2], error)),
    (error: unknown) => [whole(cannotCompile(error))],
  );
  const loss = found.length === 0 ? lostContent(markup) : undefined;
  if (loss) found.push(new AuthorFault(document, loss, { code: "invalid_mjml", ...loss }));
  return [...faults, ...found];
}

/** Widens a value to its whole attribute, which cannot be checked without it. */
function withAttribute(text: string, { start, end }: Range): Range {
  const before = text.slice(Math.max(0, start - 60), start);
  const [lead = "", quote = ""] = /[\w:-]+\s*=\s*(["']?)$/.exec(before) ?? [];
  return { start: start - lead.length, end: end + quote.length };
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
          hint: "Use it inside <mj-text> or <mj-raw>. For a layout, set email.layout in template.yaml.",
        };
  return new AuthorFault(document, site, { code: "invalid_mjml", ...problem });
}

function hintForUnknown(element: string): string | undefined {
  if (!element.startsWith("mj")) return "HTML goes inside <mj-text> or <mj-raw>.";
  const meant = closestName(element, ELEMENT_NAMES);
  return meant && `Did you mean ${meant}?`;
}

function invalid(document: MappedText, element: Range | undefined, { tagName, message }: MjmlError): AuthorFault {
  const { start = 0, end = 0 } = element ?? {};
  const attribute = /^Attributes? ([\w:-]+)/.exec(message)?.[1];
  const offset = attribute ? document.text.slice(start, end).search(new RegExp(`(?<=\\s)${attribute}\\b`)) : -1;
  const [at, length] = attribute && offset >= 0 ? [start + offset, attribute.length] : [start + 1, tagName.length];
  return new AuthorFault(
    document,
    { start: at, end: at + length },
    {
      code: "invalid_mjml",
      message: message.includes(tagName) ? message.trim() : `${tagName}: ${message.trim()}`,
      hint: message.includes("doesn't exist") ? hintForUnknown(tagName) : undefined,
    },
  );
}
