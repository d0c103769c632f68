import { MESSAGE_SCHEMES, UNSAFE_SCHEMES } from "./links.js";
import { isLinkCharacter, towardLink } from "./prose.js";

export type Mode =
  | "text"
  | "open"
  | "bang"
  | "declaration"
  | "comment"
  | "tagName"
  | "tag"
  | "attributeName"
  | "afterName"
  | "beforeValue"
  | "value"
  | "rawText"
  | "wholeUrl"
  | "prose";

/** The language of an attribute's value, or of the text of an element such as `style`. */
export type Content = "plain" | "url" | "srcset" | "css" | "script" | "document";

const URL_ATTRIBUTE =
  /^(?:href|src|action|formaction|background|poster|cite|data|longdesc|usemap|ping|manifest|codebase|icon)$|:href$/;
const RAW_TEXT = new Map<string, Content>([
  ["script", "script"],
  ["style", "css"],
  ["title", "plain"],
  ["textarea", "plain"],
]);
const MAX_NAME_LENGTH = 16;
const NOTED_SCHEMES = [...UNSAFE_SCHEMES, ...MESSAGE_SCHEMES];

export function contentOf(attribute: string): Content {
  if (URL_ATTRIBUTE.test(attribute)) return "url";
  if (attribute === "srcset" || attribute === "imagesrcset") return "srcset";
  if (attribute === "style") return "css";
  if (attribute === "srcdoc") return "document";
  return attribute.startsWith("on") ? "script" : "plain";
}

const isSpace = (character: string): boolean => character <= " ";
const isQuote = (character: string): boolean => character === '"' || character === "'";

/** Follows HTML a character at a time, as a browser's tokenizer does, as far as escaping needs. */
export class Scanner {
  mode: Mode = "text";
  /** The name being read, or the last characters of a comment or of an end tag. */
  name = "";
  /** The open element, if its text is not HTML. */
  element = "";
  content: Content = "plain";
  /** What closes the attribute's value; empty if it has no quotes. */
  quote = "";
  /** What closes the string or comment that is open in CSS or a script. */
  innerQuote = "";
  /** The last characters of CSS or a script, while they may begin `url(` or an escape; or the comma in a `srcset`. */
  recent = "";
  urlPart: "" | "start" | "path" | "query" = "";
  /** In a query, past the equals sign of a parameter. */
  inParameter = false;
  /** In a link, where `#` goes on with an entity such as `&#39;` and starts no fragment. */
  afterAmpersand = false;
  /** The start of a link so far, while it may yet become an unsafe scheme or that of a message. */
  scheme = "";
  /** In a `mailto:` or `sms:` link. */
  inMessageLink = false;

  read(text: string): void {
    for (let at = 0; at < text.length; at++) {
      if (this.mode === "text") at = text.indexOf("<", at);
      if (at < 0) return;
      this.step(text.charAt(at).toLowerCase());
    }
  }

  private step(character: string): void {
    switch (this.mode) {
      case "text":
        return this.enter("open");
      case "open":
        if (/[a-z/]/.test(character)) return this.enter("tagName", character);
        return character === "<" ? undefined : this.enter(character === "!" ? "bang" : "text");
      case "bang":
        if (character === "-") return this.name ? this.enter("comment", "--") : this.enter("bang", "-");
        return this.enter(character === ">" ? "text" : "declaration");
      case "declaration":
        return character === ">" ? this.enter("text") : undefined;
      case "comment":
        return this.inComment(character);
      case "beforeValue":
        return this.beforeValue(character);
      case "value":
        if (this.quote ? character !== this.quote : !isSpace(character) && character !== ">") {
          return this.inContent(character);
        }
        this.begin("tag", "plain");
        return character === ">" ? this.endTag() : undefined;
      case "rawText":
        return this.inRawText(character);
      case "wholeUrl":
        return this.inUrl(character);
      case "prose":
        return this.inProse(character);
      default:
        return this.inTag(character);
    }
  }

  private enter(mode: Mode, name = ""): void {
    this.mode = mode;
    this.name = name;
  }

  private begin(mode: Mode, content: Content, quote = ""): void {
    this.enter(mode);
    this.content = content;
    this.quote = quote;
    this.urlPart = content === "url" || content === "srcset" ? "start" : "";
    this.innerQuote = this.recent = this.scheme = "";
    this.inParameter = this.afterAmpersand = this.inMessageLink = false;
  }

  private inComment(character: string): void {
    this.name = (this.name + character).slice(-5);
    if (this.name.endsWith("-->") || this.name.endsWith("--!>")) this.enter("text");
    // Outlook reads the inside of a conditional comment as HTML.
    else if (this.name === "--[if") this.enter("declaration");
  }

  private inTag(character: string): void {
    const inName = this.mode === "tagName" || this.mode === "attributeName";
    const endsName = isSpace(character) || character === "/" || character === ">";
    if (this.mode === "tagName" && endsName) this.element = RAW_TEXT.has(this.name) ? this.name : "";

    if (character === ">") this.endTag();
    else if (character === "=" && (this.mode === "attributeName" || this.mode === "afterName")) {
      this.begin("beforeValue", contentOf(this.name));
    } else if (!endsName) {
      if (!inName) this.enter("attributeName", character);
      else if (this.name.length < MAX_NAME_LENGTH) this.name += character;
    } else if (this.mode === "tagName" || character === "/") this.enter("tag");
    else if (inName) this.mode = "afterName";
  }

  private endTag(): void {
    const content = RAW_TEXT.get(this.element);
    this.begin(content ? "rawText" : "text", content ?? "plain");
  }

  private beforeValue(character: string): void {
    if (isSpace(character)) return;
    this.begin("value", this.content, isQuote(character) ? character : "");
    if (!this.quote) this.step(character);
  }

  private inRawText(character: string): void {
    const endTag = `</${this.element}`;
    if (this.name === endTag && (isSpace(character) || character === "/" || character === ">")) {
      this.element = "";
      this.begin("tag", "plain");
      return this.step(character);
    }
    this.name = extend(this.name, character, endTag);
    this.inContent(character);
  }

  private inProse(character: string): void {
    if (this.urlPart) return isLinkCharacter(character) ? this.inUrl(character) : this.begin("prose", "plain");
    this.name = towardLink(this.name, character);
    if (this.name === "/") this.urlPart = "path";
  }

  private inContent(character: string): void {
    if (this.content === "url") this.inUrl(character);
    else if (this.content === "srcset") this.inSrcset(character);
    else if (this.content === "css" || this.content === "script") this.inCode(character);
  }

  /** White space ends each link. Its size follows, up to a comma, unless the link ends with that comma. */
  private inSrcset(character: string): void {
    const followsComma = this.recent === ",";
    this.recent = character === "," ? character : "";
    if (this.urlPart === "") this.urlPart = character === "," ? "start" : "";
    else if (this.urlPart === "start" && !this.scheme && (isSpace(character) || character === ",")) return;
    else if (!isSpace(character)) this.inUrl(character);
    else {
      this.urlPart = followsComma ? "start" : "";
      this.scheme = "";
      this.inParameter = false;
    }
  }

  /** Takes the characters that open a comment or stand in one, where an apostrophe starts no string. */
  private inCssComment(character: string): boolean {
    const pair = this.recent + character;
    if (this.innerQuote === "*/") {
      if (pair === "*/") this.innerQuote = "";
      this.recent = character === "*" ? character : "";
      return true;
    }
    if (this.innerQuote || this.urlPart || this.recent === "\\" || (character !== "/" && pair !== "/*")) return false;
    if (pair === "/*") this.innerQuote = "*/";
    this.recent = pair === "/*" ? "" : character;
    return true;
  }

  private inCode(character: string): void {
    if (this.content === "css" && this.inCssComment(character)) return;
    const isEscaped = this.recent === "\\";
    const isCss = this.content === "css";
    this.recent = character === "\\" && !isEscaped ? character : extend(this.recent, character, isCss ? "url(" : "");
    if (isEscaped) return;
    if (this.innerQuote && (character === this.innerQuote || (character === "\n" && this.innerQuote !== "`"))) {
      this.innerQuote = this.urlPart = this.scheme = "";
    } else if (!this.innerQuote && (isQuote(character) || (character === "`" && !isCss))) this.innerQuote = character;
    else if (!this.innerQuote && character === ")") this.urlPart = this.scheme = "";
    else if (this.urlPart) this.inUrl(character);
    else if (this.recent === "url(") this.urlPart = "start";
  }

  private inUrl(character: string): void {
    const isEntity = character === "#" && this.afterAmpersand;
    this.afterAmpersand = character === "&" && this.urlPart !== "query";
    if (isEntity) return;
    if ("=&#".includes(character)) this.inParameter = character === "=" && this.urlPart === "query";
    if (character === "?" || character === "#") {
      this.urlPart = "query";
      this.scheme = "";
    } else if (this.urlPart === "start" && !isSpace(character)) {
      const scheme = this.scheme + character;
      this.inMessageLink = MESSAGE_SCHEMES.includes(scheme);
      this.scheme = !this.inMessageLink && NOTED_SCHEMES.some((noted) => noted.startsWith(scheme)) ? scheme : "";
      if (!this.scheme) this.urlPart = "path";
    }
  }
}

/** How much of a word has been read after one more character. The word's first character is not repeated in it. */
function extend(read: string, character: string, word: string): string {
  if (word.startsWith(read + character)) return read + character;
  return word.startsWith(character) ? character : "";
}
