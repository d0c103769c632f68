import { decodeHTMLAttribute } from "entities";
import { encodeComponent } from "../../liquid/escaping/encoders.js";
import { attributeOf } from "./html/markup.js";

// For these networks, MJML puts an mj-social-element's href into the query of a link that shares it, unencoded.

const SHARING_NETWORK = /^(facebook|twitter|x|google|pinterest|linkedin|tumblr|xing)$/;
const SOCIAL_TAG = /<mj-social-element\s(?:"[^"]*"|'[^']*'|[^"'>])*>/g;

export function isSharing(tag: string): boolean {
  return SHARING_NETWORK.test(attributeOf(tag, "name") ?? "");
}

/** Whether a query would cut or change the link. One that is encoded already has no colon. */
export function breaksInQuery(href: string): boolean {
  return /^\s*[a-z]+:.*[&#+%]/is.test(href);
}

export function asParameter(href: string): string {
  return breaksInQuery(href) ? encodeComponent(decodeHTMLAttribute(href).trim()) : href;
}

export function withSharedLinksEncoded(mjml: string): string {
  return mjml.replace(SOCIAL_TAG, (tag) =>
    isSharing(tag) ? tag.replace(/(?<=\shref\s*=\s*(["'])).*?(?=\1)/s, asParameter) : tag,
  );
}
