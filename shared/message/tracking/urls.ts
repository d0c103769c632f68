/** A tracked link is a third longer than its address, and must fit in the request line that proxies allow. */
const LONGEST_URL_BYTES = 4000;

const URL_IN_TEXT = /\bhttps?:\/\/[^\s<>"]+/gi;
const MOST_PUNCTUATION = 10;
const OPENERS: Record<string, string | undefined> = { ")": "(", "]": "[", "}": "{" };

export function isWebUrl(url: string): boolean {
  return /^https?:\/\//i.test(url) && URL.canParse(url);
}

export function fitsInToken(url: string): boolean {
  return url.length * 3 <= LONGEST_URL_BYTES || Buffer.byteLength(url) <= LONGEST_URL_BYTES;
}

/** Adds the parameters that a URL lacks, and changes nothing else in it. `parameters` is a query string. */
export function withParameters(url: string, parameters: string): string {
  const end = url.includes("#") ? url.indexOf("#") : url.length;
  const base = url.slice(0, end);
  const query = base.includes("?") ? base.slice(base.indexOf("?") + 1) : undefined;
  const nameOf = (pair: string): string | undefined => pair.split("=", 1)[0];
  const taken = query?.toLowerCase().split("&").map(nameOf) ?? [];
  const added = parameters.split("&").filter((pair) => !taken.includes(nameOf(pair)));
  if (added.length === 0) return url;
  const joint = query === undefined ? "?" : query === "" || query.endsWith("&") ? "" : "&";
  return base + joint + added.join("&") + url.slice(end);
}

/** Rewrites the web addresses in plain text. One that is not `known` ends before the punctuation that follows it. */
export function rewriteText(text: string, known: (url: string) => boolean, rewrite: (url: string) => string): string {
  return text.replace(URL_IN_TEXT, (written) => {
    let url = written;
    while (written.length - url.length < MOST_PUNCTUATION && !known(url) && endsInPunctuation(url))
      url = url.slice(0, -1);
    return rewrite(url) + written.slice(url.length);
  });
}

function endsInPunctuation(url: string): boolean {
  const last = url.at(-1) ?? "";
  const opener = OPENERS[last];
  return opener ? url.split(opener).length < url.split(last).length : /[.,;:!?'*”’»。，！？）]/.test(last);
}
