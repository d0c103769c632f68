import type { Dearly } from "../runtime/open.js";
import { openToken } from "./tokens.js";

/** A link may also be inside another's query. */
const TOKEN = /(?<=(?:\/|%2F)(u|preferences|view)(?:\/|%2F))[\w-]+/g;

/** The same text, with no link that can change a recipient's consent, or open a page that has one which can. */
export function disarmLinks({ signingKey }: Dearly, text: string): string {
  return text.replace(TOKEN, (token, page) =>
    openToken(signingKey, page === "view" ? "view" : "consent", token) === undefined ? token : "example",
  );
}

/** The same for plain data. Whoever proofreads a message must not unsubscribe its recipient by trying a link. */
export function withLinksDisarmed<Data>(dearly: Dearly, data: Data): Data {
  return JSON.parse(disarmLinks(dearly, JSON.stringify(data))) as Data;
}
