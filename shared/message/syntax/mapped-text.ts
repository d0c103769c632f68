import { lastStartingBy } from "./search.js";

/** A place in one of the author's files. */
export interface Origin {
  /** The path in the template's source. */
  path: string;
  offset: number;
}

interface Span {
  start: number;
  origin: Origin;
}

/** Text put together from pieces of files, which remembers where each piece was written. */
export class MappedText {
  text = "";
  private readonly spans: Span[] = [];

  static ofFile(path: string, text: string): MappedText {
    return new MappedText().append(text, { path, offset: 0 });
  }

  /** Text without an origin is counted as a continuation of what came before. */
  append(text: string, origin?: Origin): this {
    if (origin) this.spans.push({ start: this.text.length, origin });
    this.text += text;
    return this;
  }

  copy(from: MappedText, start = 0, end = from.text.length): this {
    if (end <= start) return this;
    for (let at = Math.max(0, from.spanAt(start)); at < from.spans.length; at++) {
      const span = from.spans[at];
      if (!span || span.start >= end) break;
      const skipped = Math.max(0, start - span.start);
      const origin = { path: span.origin.path, offset: span.origin.offset + skipped };
      this.spans.push({ start: this.text.length + span.start + skipped - start, origin });
    }
    this.text += from.text.slice(start, end);
    return this;
  }

  slice(start: number, end?: number): MappedText {
    return new MappedText().copy(this, start, end);
  }

  originOf(offset: number): Origin | undefined {
    const span = this.spans[Math.max(0, this.spanAt(offset))];
    return span && { path: span.origin.path, offset: span.origin.offset + Math.max(0, offset - span.start) };
  }

  private spanAt(offset: number): number {
    return lastStartingBy(this.spans, offset, ({ start }) => start);
  }
}

/** Where one of the author's files is at fault. */
export class AuthorFault extends Error {
  readonly code: string;
  readonly origin: Origin | undefined;
  readonly length: number;
  readonly hint: string | undefined;

  constructor(
    source: MappedText,
    { start, end }: Range,
    { code, message, hint }: { code: string; message: string; hint?: string },
  ) {
    super(message);
    this.code = code;
    this.hint = hint;
    this.origin = source.originOf(start);
    this.length = end - start;
  }
}

export interface Range {
  start: number;
  end: number;
}

export function rangeOf(match: RegExpExecArray, base = 0): Range {
  return { start: base + match.index, end: base + match.index + match[0].length };
}
