import type { Format } from "../files.js";
import { AuthorFault, rangeOf, type MappedText } from "./mapped-text.js";
import { masked, type LiquidToken } from "./tokens.js";

interface Garble {
  pattern: RegExp;
  message: string;
  hint: string;
  /** By default, all. */
  formats?: Format[];
}

const KEY = String.raw`(?:customer|trigger|event|journey|snippets)\.\w+`;
const TAG = String.raw`(?:if|elsif|else|endif|unless|endunless|for|endfor|assign|render|include|unsubscribe\w*)\b`;

/** Text that is no error to Liquid or a browser, and would reach people as nonsense. */
const GARBLES: Garble[] = [
  {
    pattern: new RegExp(
      String.raw`%7B%7B(?:%20|\+)*${KEY}|%7B%(?:25)?(?:%20|\+)*(?:unsubscribe|view_in_browser)_url`,
      "i",
    ),
    message: "An editor has percent-encoded this Liquid, so it would not run",
    hint: "Write its braces and spaces as they are: {{ customer.email }}.",
  },
  {
    pattern: new RegExp(
      String.raw`\{(?:\s|<[^<>]{1,200}>){1,9}(?:\{\s*${KEY}|%\s*${TAG})|\{\s*${KEY}[^{}\n]{0,80}\}\}`,
    ),
    message: "The start of this Liquid is broken, so it would be printed as it is",
    hint: "Start it with {{ or {%, with nothing between the two characters.",
  },
  {
    pattern: /<mj(?:ml|-(?:body|section|column|text|button|image))\b/,
    message: "This is MJML, in an email that is HTML",
    hint: "Name the email's file email.mjml, or write HTML here.",
    formats: ["html"],
  },
  {
    pattern: /<!--(?![^]*-->)|<(style|title|script)\b(?![^]*<\/\1)(?![^<>]*\/>)/i,
    message: "This is never closed, so it would hide the rest of the email",
    hint: "End a comment with -->, and an element with its closing tag.",
    formats: ["html", "mjml"],
  },
  {
    pattern: /<[\w.+-]{1,64}@[\w-]+\.[\w.-]+>/,
    message: "A mail client would take this address for a tag, and hide it",
    hint: "Write its brackets as &lt; and &gt;, or leave them out.",
    formats: ["html", "mjml"],
  },
  {
    pattern:
      /(?=<mj-)(?:(?<=(?:<\/mj-(?:body|head)>|<\/?mjml[^<>]*>)[\s\0]*)<mj-(?:section|wrapper|hero)|(?<=<\/mj-body>\s*)<mj-body)/,
    message: "MJML leaves out what is not inside the one mj-body",
    hint: "Move it between <mj-body> and </mj-body>.",
    formats: ["mjml"],
  },
  {
    pattern: /(?<=\s)(?:href|src)="(?!data:)[^"<>]*>[^"<]*</i,
    message: "This link has no closing quote, so it would swallow the text after it",
    hint: 'End it with ".',
    formats: ["html", "mjml"],
  },
];

/** Looks outside of Liquid only, so `raw` lets any of these through. */
export function garblesIn(document: MappedText, tokens: readonly LiquidToken[], format: Format): AuthorFault[] {
  const text = masked(document.text, tokens);
  const uncommented = format === "txt" ? text : text.replace(/<!--(?!\[if)[^]*?(?:-->|$)/g, blankIfClosed);
  return GARBLES.flatMap(({ pattern, formats, ...says }) => {
    const match = (formats?.includes(format) ?? true) ? pattern.exec(uncommented) : null;
    return match ? [new AuthorFault(document, rangeOf(match), { code: "syntax_error", ...says })] : [];
  });
}

function blankIfClosed(comment: string): string {
  // Its end stays, since it may be that of a conditional comment around it.
  return comment.endsWith("-->") ? "-->".padStart(comment.length) : comment;
}
