import type { Report } from "../api/types.js";

const LINK_TAG = /<a\s(?:[^<>]*?\s)?href=(?:"([^"]*)"|'([^']*)')[^<>]*>/gi;
const ANCHOR = "position:relative;display:inline-block;width:0;height:0;vertical-align:top";
const BADGE =
  "position:absolute;z-index:1;left:-14px;top:-20px;padding:2px 7px;border-radius:10px;background:#1d4ed8;color:#fff;" +
  "box-shadow:0 0 0 2px #fff;font:600 12px/16px system-ui,sans-serif;letter-spacing:0;white-space:nowrap";

const hrefOf = (double?: string, single?: string): string =>
  (double ?? single ?? "").trim().replaceAll("&#39;", "'").replaceAll("&amp;", "&");
const pageOf = (url: string): string => url.split(/[?#]/, 1)[0] ?? url;

/** Puts its clicks on each link of an email. Other people's own versions of a link count for it, by their page. */
export function withClickBadges(html: string, links: Report["links"]): string {
  const own = new Set([...html.matchAll(LINK_TAG)].map(([, double, single]) => hrefOf(double, single)));
  return html.replace(LINK_TAG, (tag, double?: string, single?: string) => {
    const href = hrefOf(double, single);
    const alike = links.filter(({ url }) => url === href || (!own.has(url) && pageOf(url) === pageOf(href)));
    const clicked = alike.reduce((sum, link) => sum + link.clicked, 0);
    if (clicked === 0) return tag;
    return `${tag}<span style="${ANCHOR}"><span data-clicks style="${BADGE}">${clicked.toLocaleString("en")}</span></span>`;
  });
}
