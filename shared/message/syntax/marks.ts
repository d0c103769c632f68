import { randomBytes } from "node:crypto";

/**
 * A word that starts every mark that we put into a template. It is new in each process and never reaches a message,
 * so neither an author nor anyone's data can forge a mark. Letters and digits pass through MJML and CSS unchanged.
 */
export const MARK = `zq${randomBytes(7).toString("hex")}`;

/** Tags around a snippet that is written out after the `render` tag that names it. */
export const SNIPPET = { start: `${MARK}snippet`, end: `end${MARK}snippet` };
/** The same, when that tag may render the snippet many times. */
export const REPEATED_SNIPPET = { start: `${MARK}repeated`, end: `end${MARK}repeated` };
