import { BadValue } from "../problems.js";
import { Markup, type Part } from "../values/markup.js";
import { decodeEntities, escapeHtml, isUnreserved } from "./encoders.js";
import { escapeAt, placeAfter } from "./escape.js";
import { fitted } from "./fit.js";
import { hasUnsafeScheme, unsafeLink } from "./links.js";
import { type Place, START_OF_HTML, START_OF_URL } from "./place.js";

type Refuse = Part["refuse"];

const WORTH_JOINING = 256;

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
    this.write(escaped);
    this.place = placeAfter(this.place, escaped);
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
