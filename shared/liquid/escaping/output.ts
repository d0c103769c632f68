import { BadValue } from "../problems.js";
import { Markup, type Part } from "../values/markup.js";
import { decodeEntities, escapeHtml, isUnreserved, percent } from "./encoders.js";
import { escapeAt, placeAfter } from "./escape.js";
import { fitted } from "./fit.js";
import { hasUnsafeScheme, unsafeLink } from "./links.js";
import { type Place, START_OF_HTML, START_OF_URL } from "./place.js";

type Refuse = Part["refuse"];

const WORTH_JOINING = 256;

/** What ends a link's path. The "#" of an entity such as &#39; does not. */
const PATH_END = /\?|(?<!&)#/g;
/** Text that goes on with a path or starts its query. A full stop or a question mark alone may end a sentence. */
const MORE_PATH = /^(?:[/\w~-]|[.?]\w)/;
/** A route that a page's script reads, which is a path of its own. */
const HASH_ROUTE = /#!?\//;

/** A piece of the author's text, which remembers where it last led. */
export class Passage implements Part {
  readonly kind = "source";
  from: Place | undefined = undefined;
  to = START_OF_HTML;

  constructor(readonly text: string) {}
}

/** What a render has printed. Without escaping, only `write` adds to it. */
export class Output {
  length = 0;
  private earlier = "";
  private latest = "";
  /** Refuses the value that began a link's scheme, should the text after it finish an unsafe one. */
  refuseScheme: Refuse = undefined;
  /** The length of the text when an empty value was last printed. */
  private emptyAt = -1;
  /** Where a value ended a link's path with `?` or `#`. The author's next text tells whether it was meant to. */
  private pathEnded: { at: number; place: Place } | undefined = undefined;

  /** With `parts`, the output is being captured: it is kept in pieces, to be escaped when it is printed. */
  constructor(
    public place: Place,
    readonly parts: Part[] | undefined,
  ) {}

  get text(): string {
    return this.earlier + this.latest;
  }

  /**
   * The text in one run of memory, which the runtime measures and encodes faster than the tree of pieces that `+`
   * makes. Only `join` gives that, and only when it has two pieces: hence `latest`.
   */
  finish(): string {
    return this.length < WORTH_JOINING ? this.text : [this.earlier, this.latest].join("");
  }

  /** Adds text as it is. */
  write(text: string): void {
    this.earlier += this.latest;
    this.length += text.length;
    this.latest = text;
  }

  /** Adds to a capture. */
  keep(part: Part): void {
    this.write(part.text);
    this.parts?.push(part);
  }

  passage(passage: Passage): void {
    if (this.pathEnded) this.resumePath(passage.text);
    const from = this.place;
    if (this.parts) this.keep(passage);
    else if (from === passage.from) {
      this.write(passage.text);
      this.place = passage.to;
    } else {
      this.verbatim(passage.text);
      passage.from = from.at.scheme || from.at.mode === "beforeValue" ? undefined : from;
      passage.to = this.place;
    }
  }

  /** @throws BadValue when the text has no safe spelling here. */
  value(text: string, encoded = false): void {
    if (this.place.isSimple) {
      this.write(escapeHtml(text));
      return;
    }
    const { urlPart, mode, content } = this.place.at;
    const isPastScheme = content === "url" && mode !== "beforeValue" && urlPart !== "start";
    if (isPastScheme && isUnreserved(text)) {
      this.write(text);
      return;
    }
    const escaped = escapeAt(this.place, text, encoded);
    if (escaped === "") this.emptyAt = this.length;
    const after = placeAfter(this.place, escaped);
    if (urlPart === "path" && after.at.urlPart === "query" && !HASH_ROUTE.test(text)) {
      this.pathEnded = { at: this.length, place: this.place };
    }
    this.write(escaped);
    this.place = after;
  }

  /** In `/orders/{{ number }}/track`, the `#` of `#1001` is part of the path. */
  private resumePath(next: string): void {
    const { pathEnded, text } = this;
    this.pathEnded = undefined;
    if (!pathEnded || !MORE_PATH.test(next)) return;
    const printed = text.slice(pathEnded.at);
    // A page's whole address, before the author's parameters, still leads to that page as it is.
    if (next.startsWith("?") && /[/=]/.test(printed)) return;
    this.earlier = text.slice(0, pathEnded.at);
    this.latest = printed.replace(PATH_END, percent);
    this.length = pathEnded.at + this.latest.length;
    this.place = pathEnded.place;
  }

  /** `refuse` answers for the parts that were not printed before. Without one, a BadValue is thrown. */
  markup(markup: Markup, refuse: Refuse): void {
    this.emptyAt = this.length;
    for (const part of this.parts ? markup.parts : fitted(markup.parts, this.place.at)) {
      if (part.text === "") continue;
      if (part instanceof Passage) this.passage(part);
      else if (this.parts) this.keep(part.refuse ? part : { kind: part.kind, text: part.text, refuse });
      else this.part(part, part.refuse ?? refuse);
    }
  }

  private part({ kind, text }: Part, refuse: Refuse): void {
    if (kind === "source" || kind === "raw" || (kind === "html" && this.place.at.mode === "text")) {
      return this.verbatim(text);
    }
    try {
      this.value(kind === "html" ? Markup.of(kind, text).text : text, kind === "encoded");
      if (this.place.at.scheme) this.refuseScheme = refuse;
    } catch (error) {
      if (!(error instanceof BadValue) || !refuse) throw error;
      refuse(error.reason, error.hint);
    }
  }

  private verbatim(written: string): void {
    if (this.pathEnded) this.resumePath(written);
    const { scheme, mode } = this.place.at;
    // With nothing after its equals sign, an attribute would take the next one for its value.
    const lacksValue = mode === "beforeValue" && this.emptyAt === this.length && /^\s/.test(written);
    const text = lacksValue ? `""${written}` : written;
    this.write(text);
    if (scheme && hasUnsafeScheme(scheme + text)) {
      const { reason, hint } = unsafeLink();
      this.refuseScheme?.(reason, hint);
    }
    this.place = this.place.after(text);
    if (!this.place.at.scheme) this.refuseScheme = undefined;
  }
}

/** Markup as it would be printed between tags. */
export function toHtml(markup: Markup): string {
  const output = new Output(START_OF_HTML, undefined);
  output.markup(markup, undefined);
  return output.text;
}

/** Markup as the link that it spells, with the values in its query encoded. */
export function toUrl({ parts }: Markup): string {
  const output = new Output(START_OF_URL, undefined);
  const decoded = parts.map((part): Part =>
    part.kind === "source" ? { kind: "source", text: decodeEntities(part.text) } : part,
  );
  output.markup(new Markup(decoded), undefined);
  return output.text;
}
