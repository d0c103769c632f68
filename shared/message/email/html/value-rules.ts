import { asParameter, breaksInQuery, isSharing } from "../share-links.js";
import { attributeOf } from "./markup.js";

/** How a value that holds Liquid is rendered on its own, and how it goes back into the document. */
export interface ValueRule {
  /** Markup around the value that tells the engine what place to escape for. */
  open: string;
  close: string;
  /** MJML computes on it, so it is part of the document's shape. */
  computed?: boolean;
  /** MJML writes other markup for such a value. */
  changesMarkup?: (value: string) => boolean;
  /** It is the address of a link or an image. */
  isLink?: boolean;
  /** MJML leaves a blank address out, and the element is whole without it. */
  isOptional?: boolean;
  /** It may be percent-encoded whole, as a parameter of another link. */
  isShared?: boolean;
  finish?: (value: string) => string;
}

/** For text that MJML leaves out, with the markup around it, when it is blank. */
export const OPTIONAL_TEXT_RULE: ValueRule = { open: "", close: "", changesMarkup: (value) => value.trim() === "" };

export function elementRule(name: string): ValueRule {
  return { open: `<${name}>`, close: `</${name}>` };
}

export function attributeRule(element: string, attribute: string, quote: string): ValueRule {
  const isLink = /^(href|src)$/i.test(attribute);
  return { open: `<${element} ${attribute}=${quote}`, close: `${quote}></${element}>`, isLink };
}

export function declarationRule(property: string, quote: string): ValueRule {
  return { open: `<i style=${quote}${property}:`, close: `${quote}></i>` };
}

/** For a value in a style sheet. One that is inlined must fit between an attribute's quotes too. */
export function sheetRule(property: string, isInlined: boolean): ValueRule {
  const finish = isInlined ? (value: string) => value.replaceAll('"', "'") : undefined;
  return { open: `<style>i{${property}:`, close: "}</style>", finish };
}

/** For the href of an mj-social-element, whose Liquid is masked in `tag`. */
export function socialLinkRule(tag: string, link: ValueRule): ValueRule {
  if (isSharing(tag)) return { ...link, isShared: true, finish: asParameter };
  // When Liquid names the network, a link that may need encoding is written into the MJML, where the name is known.
  const isNamedByLiquid = attributeOf(tag, "name")?.includes("\0");
  return isNamedByLiquid ? { ...link, changesMarkup: (href) => href === "" || breaksInQuery(href) } : link;
}

const PLAIN_ATTRIBUTES = new Set(["alt", "title", "rel", "aria-label", "aria-roledescription"]);
const NAMING_ATTRIBUTES = new Set(["css-class", "mj-class", "name", "id", "lang", "dir", "srcset", "sizes", "target"]);

const isEmpty = (value: string): boolean => value === "";

/** MJML copies links, images, labels and colours into the HTML. It may compute on any other attribute. */
export function mjmlAttributeRule(element: string, attribute: string, quote: string): ValueRule {
  const plain = attributeRule("a", "title", quote);
  const link = attributeRule("a", "href", quote);
  const image = attributeRule("img", "src", quote);
  const css = declarationRule(attribute, quote);

  if (element === "mj-font") return { ...(attribute === "href" ? link : plain), computed: true, finish: forCssUrl };
  if (attribute === "href") return { ...link, changesMarkup: isEmpty, isOptional: element.endsWith("image") };
  if (attribute === "background-url") return { ...image, changesMarkup: isEmpty, isOptional: true, finish: forCssUrl };
  if (attribute === "src") return image;
  if (attribute === "lang") return { ...plain, changesMarkup: isEmpty };
  if (PLAIN_ATTRIBUTES.has(attribute)) return plain;
  if (NAMING_ATTRIBUTES.has(attribute)) return { ...plain, computed: true };
  if (/(-src|-url|-icon)$/.test(attribute)) return { ...image, computed: true, isOptional: true };
  if (/(^|-)color$/.test(attribute) && element !== "mj-carousel") {
    return { ...css, changesMarkup: (value) => value === "" || value === "none", finish: withSixDigits };
  }
  return { ...css, computed: true };
}

/** MJML also writes the URL inside `url('...')`, which these characters would end. */
function forCssUrl(url: string): string {
  return url.replace(/&#0*39;|&#x0*27;|&apos;|['()\\\s]/g, (found) => {
    const code = (found.length > 1 ? "'" : found).charCodeAt(0);
    return code < 128 ? `%${code.toString(16).toUpperCase().padStart(2, "0")}` : encodeURIComponent(found);
  });
}

/** As MJML does, since Outlook misreads #abc. */
function withSixDigits(color: string): string {
  return color.length === 4 ? color.replace(/^#(\w)(\w)(\w)$/, "#$1$1$2$2$3$3") : color;
}
