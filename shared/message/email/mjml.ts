import { messageOf } from "../../core/errors.js";
import { MARK } from "../syntax/marks.js";
import { withSharedLinksEncoded } from "./share-links.js";

export interface MjmlError {
  line: number;
  tagName: string;
  /** It names the element, and at most one attribute. */
  message: string;
  attribute?: string;
}

export function cannotCompile(error: unknown): { message: string; hint: string } {
  const hint = "Look for a tag that is not closed, or CSS with a missing value or brace.";
  return { message: `MJML cannot compile this: ${messageOf(error)}`, hint };
}

export async function runMjml(
  markup: string,
  validationLevel: "soft" | "skip",
): Promise<{ html: string; errors: MjmlError[] }> {
  // Loading MJML takes longer than most commands do, so only a template that has some pays for it.
  const { default: mjml2html } = await import("mjml");
  const { html, errors } = await mjml2html(withTidyStyles(markup), { validationLevel, ignoreIncludes: true });
  return { html, errors: errors.flatMap(byAttribute) };
}

function byAttribute({ line, tagName, message }: MjmlError): MjmlError[] {
  const illegal = /^Attributes (.*) are illegal/.exec(message)?.[1]?.split(", ");
  return (illegal?.map((name) => `Attribute ${name} is illegal`) ?? [message.trim()]).map((text) => {
    const attribute = /^Attribute (\S+)/.exec(text)?.[1];
    return { line, tagName, attribute, message: attribute ? `${tagName}: ${text}` : text };
  });
}

/** MJML's CSS inliner throws on a `style` that is blank or ends in an empty value, as Liquid can leave it. */
function withTidyStyles(markup: string): string {
  return markup.replace(/(?<=\sstyle=)(?:"[^"]*"|'[^']*')/g, (quoted) => {
    const [quote, css] = [quoted.charAt(0), quoted.slice(1, -1).trimEnd()];
    return quote + (css.endsWith(":") ? css.slice(0, css.lastIndexOf(";") + 1) : css) + quote;
  });
}

/**
 * The HTML of one shape, or why MJML cannot use the values that were written into it. `tolerated` has the messages
 * that the author's own markup causes.
 */
export async function mjmlToHtml(
  markup: string,
  hasValues: boolean,
  tolerated: ReadonlySet<string>,
): Promise<string | { refused: string }> {
  try {
    const { html, errors } = await runMjml(withSharedLinksEncoded(markup), hasValues ? "soft" : "skip");
    const error = errors.find(({ message }) => !message.includes(MARK) && !tolerated.has(message));
    return error ? { refused: error.message } : withoutIndentation(html);
  } catch (error) {
    return { refused: cannotCompile(error).message };
  }
}

/** About a third of MJML's output is indentation, which counts toward the size at which Gmail clips. */
function withoutIndentation(html: string): string {
  if (/<pre\b|<textarea\b|white-space\s*:\s*(pre|break-spaces)/i.test(html)) return html;
  return html.replace(/\n[ \t\n]+/g, "\n");
}
