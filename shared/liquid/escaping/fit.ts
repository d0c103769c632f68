import { decodeHTMLStrict } from "entities/decode";
import type { Part } from "../values/markup.js";
import { encodeComponent, escapeHtml } from "./encoders.js";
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

/** The parts of one value, made to stay within the attribute or the query parameter in which the value starts. */
export function fitted(parts: readonly Part[], at: Readonly<Scanner>): readonly Part[] {
  if (at.mode !== "value" && at.mode !== "beforeValue" && at.mode !== "wholeUrl" && at.mode !== "prose") return parts;
  const first = parts.find(({ text }) => text !== "");
  if (!parts.some(({ kind }) => kind === "source")) {
    // A link that `append` put together is one value, whether or not a piece of it went through a filter.
    const mayBeLink = at.content === "url" || at.content === "srcset" || at.mode === "prose";
    const isLink = mayBeLink && at.urlPart !== "query" && parts.length > 1;
    const isAppended = isLink && parts.every(({ kind, refuse }) => !refuse && (kind === "text" || kind === "encoded"));
    if (!isAppended) return parts;
    const space = isMessageLink(first?.text ?? "") ? "%20" : "+";
    const pieces = parts.map(({ kind, text }) => (kind === "encoded" ? text.replaceAll("+", space) : text));
    return [{ kind: "text", text: pieces.join("") }];
  }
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
