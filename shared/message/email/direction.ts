import { scriptMetadata } from "../../liquid/extras/packages.js";
import { localeOfFile, type SourceFile } from "../files.js";
import { canonicalLocale } from "../locales.js";
import { withoutComments } from "../syntax/tokens.js";
import { attributeOf, startTagOf } from "./html/markup.js";

/** The language that an email is written in. */
export interface EmailLanguage {
  lang: string;
  dir: string;
}

/** What MJML would otherwise set to run left to right. */
const RIGHT_TO_LEFT_DEFAULTS = [
  { attribute: "direction", value: "rtl", elements: ["mj-wrapper", "mj-section", "mj-group", "mj-column"] },
  { attribute: "align", value: "right", elements: ["mj-text", "mj-table"] },
];

function scriptOf(locale: string): string {
  return new Intl.Locale(locale).maximize().script ?? "Latn";
}

/** By script, since Intl knows the direction only of the languages that it has other data for. */
function directionOf(locale: string): string {
  return scriptMetadata().scriptMetadata[scriptOf(locale)]?.rtl === "YES" ? "rtl" : "ltr";
}

/**
 * A translation's language is in its file's name. The default file's is not known for sure, so it takes the project's
 * only where that runs right to left and its words are not Latin.
 */
export function languageOf({ path, content }: SourceFile, projectLocale: string): EmailLanguage | undefined {
  const named = localeOfFile(path);
  const lang = canonicalLocale(named ?? projectLocale);
  if (!lang) return undefined;
  const dir = directionOf(lang);
  if (!named && (dir === "ltr" || isMostlyLatin(content.text))) return undefined;

  // In a layout, the email's own root is left out, and what it says would be lost with it.
  const root = startTagOf("mjml", content.text)?.[0] ?? "";
  const own = (name: string): string | undefined => /^[\w-]+$/.exec(attributeOf(root, name) ?? "")?.[0];
  return { lang: own("lang") ?? lang, dir: own("dir") ?? dir };
}

function isMostlyLatin(markup: string): boolean {
  const words = markup.replace(/<((?:mj-)?style)\b[^]*?<\/\1>|\{[{%][^]*?[%}]\}|<[^<>]*>|&\w+;/gi, "");
  return (words.match(/\p{Script=Latin}/gu)?.length ?? 0) * 2 >= (words.match(/\p{L}/gu)?.length ?? 0);
}

/** Adds to an element's start tag the attributes that it lacks. */
function withDefaults(markup: string, element: string, attributes: Partial<EmailLanguage>): string {
  const tag = startTagOf(element, markup);
  if (!tag) return markup;
  const absent = Object.entries(attributes).filter(([name]) => attributeOf(tag[0], name) === undefined);
  const at = tag.index + tag[0].length - 1;
  return markup.slice(0, at) + absent.map(([name, value]) => ` ${name}="${value}"`).join("") + markup.slice(at);
}

function writtenOn(markup: string, elements: string[], attribute: string): string | undefined {
  return elements.map((name) => attributeOf(startTagOf(name, markup)?.[0] ?? "", attribute)).find(Boolean);
}

/** An email that names its language and runs left to right is whole as it is. */
function needsNothing(markup: string, roots: string[], { dir }: EmailLanguage): boolean {
  return dir === "ltr" && writtenOn(markup, roots, "lang") !== undefined;
}

export function mjmlWithLanguage(written: string, language: EmailLanguage): string {
  if (needsNothing(written, ["mjml"], language)) return written;
  const mjml = withDefaults(written, "mjml", language);
  const root = startTagOf("mjml", mjml);
  if (!root || attributeOf(root[0], "dir") !== "rtl") return mjml;

  // These come first, so that the author's own defaults replace them. Those of mj-all would rank below them.
  const forAll = withoutComments(mjml).match(/<mj-all\s[^<>]*>/g) ?? [];
  const defaults = RIGHT_TO_LEFT_DEFAULTS.flatMap(({ attribute, value, elements }) =>
    forAll.some((tag) => attributeOf(tag, attribute))
      ? []
      : elements.map((name) => `<${name} ${attribute}="${value}" />`),
  );
  const attributes = `<mj-attributes>${defaults.join("")}</mj-attributes>`;
  const head = startTagOf("mj-head", mjml);
  const isOpen = head !== undefined && !head[0].endsWith("/>");
  const at = (head ?? root).index + (head ?? root)[0].length;
  if (isOpen) return mjml.slice(0, at) + attributes + mjml.slice(at);
  return `${mjml.slice(0, head?.index ?? at)}<mj-head>${attributes}</mj-head>${mjml.slice(at)}`;
}

export function htmlWithLanguage(written: string, language: EmailLanguage): string {
  if (needsNothing(written, ["body", "html"], language)) return written;
  const lang = writtenOn(written, ["body", "html"], "lang") ?? language.lang;
  const dir = writtenOn(written, ["body", "html"], "dir") ?? language.dir;
  const html = withDefaults(written, "html", { lang, dir });
  // Webmail drops the html tag, and keeps some of the body's attributes.
  if (startTagOf("body", html)) return withDefaults(html, "body", { lang, dir });
  if (startTagOf("html", html)) return html;
  const [doctype = ""] = /^\s*<!doctype[^>]*>/i.exec(html) ?? [];
  return dir === "rtl" ? `${doctype}<div lang="${lang}" dir="rtl">${html.slice(doctype.length)}</div>` : html;
}
