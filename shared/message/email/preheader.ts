import { withoutComments } from "../syntax/tokens.js";
import { startTagOf } from "./html/markup.js";

const HIDDEN =
  "display:none;mso-hide:all;font-size:1px;line-height:1px;max-height:0;max-width:0;opacity:0;overflow:hidden";

/** Puts a preheader first in the body, where inboxes take their preview from. */
export function withPreheader(html: string, preheader: string): string {
  const markup = withoutComments(html);
  const body = startTagOf("body", html) ?? /<\/head>/i.exec(markup) ?? /^\s*<!doctype[^>]*>/i.exec(markup);
  const at = body ? body.index + body[0].length : 0;
  return `${html.slice(0, at)}<div style="${HIDDEN}">${preheader}</div>${html.slice(at)}`;
}
