import { decodeHTMLStrict } from "entities/decode";
import { type Part, QuotedText } from "../values/markup.js";
import { decodeEntities, encodeComponent, escapeHtml } from "./encoders.js";
import { entity } from "./escape.js";
import { isMessageLink } from "./links.js";
import type { Scanner } from "./scanner.js";

const NOT_IN_PARAMETER = /[^\w.~%+-]+|%(?![\da-f]{2})/gi;

function withSource(parts: readonly Part[], change: (text: string) => string): readonly Part[] {
  return parts.map((part) => {
    const text = part.kind === "source" ? change(part.text) : part.text;
    return text === part.text ? part : { kind: "source", text };
  });
}

/** A link that `append` put together is one value, whether or not a piece of it went through a filter. */
function appendedLink(parts: readonly Part[], at: Readonly<Scanner>): string | undefined {
  const mayBeLink = at.content === "url" || at.content === "srcset" || at.mode === "prose";
  const isWhole = parts.length > 1 || (at.urlPart === "start" && parts[0] instanceof QuotedText);
  const isPiece = (part: Part): boolean =>
    part instanceof QuotedText || (!part.refuse && (part.kind === "text" || part.kind === "encoded"));
  if (!mayBeLink || at.urlPart === "query" || !isWhole || !parts.every(isPiece)) return undefined;

  const space = isMessageLink(parts.find(({ text }) => text !== "")?.text ?? "") ? "%20" : "+";
  const inHtml = at.mode === "value" || at.mode === "beforeValue";
  const textOf = ({ kind, text }: Part): string => {
    if (kind === "encoded") return text.replaceAll("+", space);
    return kind === "source" && inHtml ? decodeEntities(text) : text;
  };
  return parts.map(textOf).join("");
}

/** The parts of one value, made to stay within the attribute or the query parameter in which the value starts. */
export function fitted(parts: readonly Part[], at: Readonly<Scanner>): readonly Part[] {
  if (at.mode !== "value" && at.mode !== "beforeValue" && at.mode !== "wholeUrl" && at.mode !== "prose") return parts;
  const first = parts.find(({ text }) => text !== "");
  const link = appendedLink(parts, at);
  if (link !== undefined) return [{ kind: "text", text: link }];
  if (!parts.some(({ kind }) => kind === "source")) return parts;
  const opening = first?.kind === "source" ? first.text.trimStart().charAt(0) : "";
  if (at.mode === "prose" && first?.kind === "source" && /^\s/.test(first.text)) return parts;
  if (at.urlPart === "query" && at.inParameter && opening !== "&" && opening !== "#") {
    return withSource(parts, (text) => decodeHTMLStrict(text).replace(NOT_IN_PARAMETER, encodeComponent));
  }
  if (at.quote) return withSource(parts, (text) => text.replaceAll(at.quote, escapeHtml));
  const bringsQuotes = at.mode === "beforeValue" && (opening === '"' || opening === "'");
  return at.mode === "wholeUrl" || at.mode === "prose" || bringsQuotes
    ? parts
    : withSource(parts, (text) => text.replace(/[\s"'>]/g, entity));
}
