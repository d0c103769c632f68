import { decodeEntities } from "../escaping/encoders.js";

/**
 * - "source": the author's own text, printed as it is.
 * - "text": data, still to be escaped for the place where it lands.
 * - "encoded": data that is percent-encoded already.
 * - "html": finished HTML, which counts as text inside an attribute.
 * - "raw": printed as it is, even inside an attribute.
 */
export type PartKind = "source" | "text" | "encoded" | "html" | "raw";

export interface Part {
  readonly kind: PartKind;
  readonly text: string;
  /** Reports that this part cannot be printed, against the expression that it came from. */
  readonly refuse?: (reason: string, hint: string | undefined) => void;
}

/**
 * Text that remembers which parts are markup and which are data. Escaping waits until it is printed, because only
 * then is the place known: a captured URL may end up in a link, and a captured sentence in an attribute.
 */
export class Markup {
  readonly #parts: readonly Part[];
  #text: string | undefined;

  constructor(parts: readonly Part[]) {
    this.#parts = parts;
  }

  static of(kind: PartKind, text: string): Markup {
    return new Markup([{ kind, text }]);
  }

  get parts(): readonly Part[] {
    return this.#parts;
  }

  /** The text with nothing escaped, as filters and conditions see it. */
  get text(): string {
    this.#text ??= this.#parts.map((part) => (part.kind === "html" ? decodeEntities(part.text) : part.text)).join("");
    return this.#text;
  }

  toString(): string {
    return this.text;
  }

  toJSON(): string {
    return this.text;
  }
}

/** Text that the author wrote in quotes, in a dialect where that is markup. */
export class QuotedText implements Part {
  readonly kind = "source";

  constructor(readonly text: string) {}
}

/** Quoted text as the plain text that it spells. Any other value is left as it is. */
export function unquoted(value: unknown): unknown {
  return value instanceof Markup && value.parts.length === 1 && value.parts[0] instanceof QuotedText
    ? value.text
    : value;
}

/** Marks HTML from a source that you trust, so that it is not escaped when printed. */
export function safeHtml(html: string): Markup {
  return Markup.of("raw", html);
}
