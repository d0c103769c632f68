import { valuePlaceholder } from "./placeholders.js";

const TAG_REST = String.raw`(?:=\s*"[^"]*"?|=\s*'[^']*'?|[^>])*>?`;
const PIECE = new RegExp(
  [
    String.raw`<!---?>|<style(?=[\s/>])[^]*?(?:</style|$)[^>]*>?`,
    String.raw`(<!--)([^]*?)(--!?>|$)`,
    String.raw`(<(script|title|textarea)(?=[\s/>])${TAG_REST})([^]*?)(?=</\5|$)`,
    String.raw`(<[a-z/!?]${TAG_REST})`,
    String.raw`([^ \t\r\n\f][^<]*)`,
  ].join("|"),
  "gi",
);
const ATTRIBUTE = /([^\s=]+)(\s*=\s*)("[^"]*"|'[^']*'|[^\s>]*)/g;
const PERSONAL_ATTRIBUTE = /^(href|src|alt|title)$/i;

/**
 * Finished HTML with placeholders for its words and links, which are added to `values`. Emails that differ only in
 * those have one skeleton, so it needs to be parsed only once.
 */
export function skeletonOf(html: string, values: string[]): string {
  const take = (value: string): string => (value === "" ? "" : valuePlaceholder(values.push(value) - 1));
  const takeAttribute = (whole: string, name: string, equals: string, value: string): string => {
    const quote = value.charAt(0);
    const isTaken = (quote === '"' || quote === "'") && PERSONAL_ATTRIBUTE.test(name);
    return isTaken ? name + equals + quote + take(value.slice(1, -1)) + quote : whole;
  };
  return html.replace(PIECE, (whole: string, ...groups: (string | undefined)[]) => {
    const [commentStart, comment = "", commentEnd = "", rawTag, , rawText = "", tag, text] = groups;
    if (commentStart) return commentStart + take(comment) + commentEnd;
    if (rawTag) return rawTag + take(rawText);
    if (tag) return tag.includes("=") ? tag.replace(ATTRIBUTE, takeAttribute) : tag;
    return text ? take(text) : whole;
  });
}
