import type { Dearly } from "../runtime/open.js";
import { openToken } from "./tokens.js";

/** A link may also be inside another's query. */
const TOKEN = /(?<=(?:\/|%2F)(u|preferences|view)(?:\/|%2F))[\w-]+/g;

/** A copy of JSON data in which no link can change a recipient's consent, or open a page that has one which can. */
export function disarmLinks<Value extends object>({ signingKey }: Dearly, value: Value): Value {
  const text = JSON.stringify(value).replace(TOKEN, (token, page) =>
    openToken(signingKey, page === "view" ? "view" : "consent", token) === undefined ? token : "example",
  );
  return JSON.parse(text) as Value;
}
