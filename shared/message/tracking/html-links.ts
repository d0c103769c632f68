import { decodeHTMLAttribute } from "entities";
import { memo } from "../../core/memo.js";
import { isWebUrl } from "./urls.js";

/** Gives the address to put in a link's place, escaped for an attribute, or nothing to leave it. */
type Href = (url: string) => string | undefined;

/** Comments are searched too, since Outlook's buttons are written inside conditional ones. */
const LINK_TAG = /<(?:a|area|v:[a-z]+)\s(?:[^"'<>=]+(?=["'<>=])|=\s*"[^"]*"|=\s*'[^']*'|=(?!\s*["'])|["'])*>/gi;
const ATTRIBUTE = /\s*([^\s/>=]+)(?:\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s>]*)))?/g;

/** Ours, and those of the services that templates are brought from. */
const MARKS = new Map([
  ["data-untracked", /(?:)/],
  ["class", /(?:^|\s)untracked(?:\s|$)/i],
  ["rel", /(?:^|\s)untracked(?:\s|$)/i],
  ["clicktracking", /^off$/i],
  ["disable-tracking", /^true$/i],
  ["data-pm-no-track", /(?:)/],
  ["ses:no-track", /(?:)/],
]);

interface Link {
  url: string;
  /** Where `href="..."` is in its tag. */
  start: number;
  end: number;
}

/** As a browser reads it. */
function urlOf(href: string): string {
  if (!/[&\s]/.test(href)) return href;
  return decodeHTMLAttribute(href)
    .replace(/[\t\r\n]/g, "")
    .replace(/^ +|(?<! ) +$/g, "");
}

/** Null for a tag that is to be left alone. */
function linkIn(tag: string): Link | null {
  let link: Link | undefined;
  ATTRIBUTE.lastIndex = tag.search(/\s/);
  for (let match = ATTRIBUTE.exec(tag); match; match = ATTRIBUTE.exec(tag)) {
    const name = match[1]?.toLowerCase() ?? "";
    const value = match[2] ?? match[3] ?? match[4] ?? "";
    if (name === "href") link ??= { url: urlOf(value), start: match.index, end: ATTRIBUTE.lastIndex };
    else if (MARKS.get(name)?.test(value)) return null;
  }
  return link && isWebUrl(link.url) ? link : null;
}

/** Makes a function that rewrites the web links of one template's emails. A tag that they share is parsed once. */
export function htmlRewriter(): (html: string, hrefOf: Href) => string {
  const read = memo((tag) => ({ tag, link: linkIn(tag) }));
  /** The last email's tags. Comparing with the one in the same place is quicker than looking a tag up. */
  const last: ReturnType<typeof read>[] = [];
  return (html, hrefOf) => {
    let result = "";
    let copied = 0;
    LINK_TAG.lastIndex = 0;
    for (let place = 0, tag = LINK_TAG.exec(html); tag; place++, tag = LINK_TAG.exec(html)) {
      const known = last[place];
      const { link } = known?.tag === tag[0] ? known : (last[place] = read(tag[0]));
      const href = link && hrefOf(link.url);
      if (!href) continue;
      result += `${html.slice(copied, tag.index + link.start)} href="${href}"`;
      copied = tag.index + link.end;
    }
    return result + html.slice(copied);
  };
}

/** At the end of the body, where it moves nothing. */
export function pixelPlace(html: string): number {
  const end = html.lastIndexOf("</body");
  const found = end < 0 ? html.lastIndexOf("</BODY") : end;
  return found < 0 ? html.length : found;
}

export function pixelTag(url: string): string {
  return `<img src="${url}" width="1" height="1" alt="" style="width:1px;height:1px;border:0">`;
}
