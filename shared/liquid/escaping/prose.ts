// Finds links in plain text, as a phone or a mail client does: after `scheme://`, or a host and a slash.

/** Text without spaces, such as Chinese, goes on right after a link, so only a URL's own ASCII belongs to it. */
export const isLinkCharacter = (character: string): boolean => /[\w.~:/?#[\]@!$&'()*+,;=%|-]/.test(character);

/**
 * How much of a link's start has been read, as a model of it: "a.aa" stands for any host. "/" is the whole start.
 * There are few models, so there are few places to remember.
 */
export function towardLink(read: string, character: string): string {
  if (character === "/") {
    if (read === "a:") return "a:/";
    return read === "a:/" || read === "a.aa" ? "/" : "";
  }
  const inWord = read === "a" || read === "a.a" || read === "a.aa";
  if (character === "." || character === ":") return inWord ? `a${character}` : "";
  if (!/[a-z\d-]/.test(character)) return "";
  // A host ends in two letters or more, which a price such as 4.50/month does not.
  const inEnding = read.startsWith("a.") && /[a-z]/.test(character);
  return inEnding ? `${read}a`.slice(0, "a.aa".length) : "a";
}
