/** A tracked link is a third longer than its address, and must fit in the request line that proxies allow. */
const LONGEST_URL_BYTES = 4000;

const URL_IN_TEXT = /\bhttps?:\/\/[^\s<>"]+/gi;
const MOST_PUNCTUATION = 10;
const PUNCTUATION = ".,;:!?'*”’»。，！？）";
const OPENERS = new Map(Object.entries({ ")": "(", "]": "[", "}": "{" }));

export function isWebUrl(url: string): boolean {
  return /^https?:\/\//i.test(url) && URL.canParse(url);
}

export function fitsInToken(url: string): boolean {
  return url.length * 3 <= LONGEST_URL_BYTES || Buffer.byteLength(url) <= LONGEST_URL_BYTES;
}

/** Adds the UTM tags that a URL lacks, and changes nothing else in it. `tags` is a query string. */
export function withUtmTags(url: string, tags: string): string {
  const fragment = url.indexOf("#");
  const base = fragment < 0 ? url : url.slice(0, fragment);
  const mark = base.indexOf("?");
  const query = mark < 0 ? "" : base.slice(mark + 1);
  const added = /utm_/i.test(query) ? tagsNotIn(query, tags) : tags;
  if (added === "") return url;
  const joint = mark < 0 ? "?" : query === "" || query.endsWith("&") ? "" : "&";
  return base + joint + added + url.slice(base.length);
}

function tagsNotIn(query: string, tags: string): string {
  const nameOf = (pair: string): string | undefined => pair.split("=", 1)[0];
  const taken = query.toLowerCase().split("&").map(nameOf);
  const pairs = tags.split("&").filter((pair) => !taken.includes(nameOf(pair)));
  return pairs.join("&");
}

type Replace = (url: string) => string | undefined;

/**
 * Rewrites the web addresses in plain text. One for which `known` has nothing ends before the punctuation that follows
 * it, and goes to `other`.
 */
export function rewriteText(text: string, known: Replace, other?: Replace): string {
  let result = "";
  let copied = 0;
  URL_IN_TEXT.lastIndex = 0;
  for (let match = URL_IN_TEXT.exec(text); match; match = URL_IN_TEXT.exec(text)) {
    let [url] = match;
    let found = known(url);
    for (let cut = 0; found === undefined && cut < MOST_PUNCTUATION && endsInPunctuation(url); cut++) {
      found = known((url = url.slice(0, -1)));
    }
    found ??= other?.(url);
    if (found === undefined) continue;
    result += text.slice(copied, match.index) + found;
    copied = match.index + url.length;
  }
  return result + text.slice(copied);
}

function endsInPunctuation(url: string): boolean {
  const last = url.charAt(url.length - 1);
  const opener = OPENERS.get(last);
  if (!opener) return PUNCTUATION.includes(last);
  return !url.includes(opener) || url.split(opener).length < url.split(last).length;
}
