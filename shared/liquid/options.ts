import type { Dialect, FilterDefinition, TagDefinition } from "./definitions.js";
import type { Limits } from "./limits.js";
import type { Position, Problem } from "./problems.js";
import type { Trace, Tracer } from "./trace.js";

export type Data = Readonly<Record<string, unknown>>;

/**
 * How printed values are escaped. "html" escapes each by its place in the document. "url" is for a template that
 * is one whole URL: the scheme is checked and values in the query are percent-encoded. "text" is for plain
 * text: a value is encoded where it lands inside a link, and printed as it is elsewhere.
 */
export type Escape = "none" | "html" | "url" | "text";

/** How to read a date such as 03/04/2026: day first or month first. */
export type DateOrder = "dmy" | "mdy";

/** A template's text, and the file name that its problems should carry. */
export interface PartialSource {
  source: string;
  file?: string;
}

export type Partials =
  Readonly<Record<string, string | PartialSource>> | ((name: string) => string | PartialSource | undefined);

export interface Printed extends Position {
  /** The expression as written, such as "customer.name | upcase". */
  expression: string;
}

/** Settings of one render. Each falls back to the option of the same name given to `new Liquid`. */
export interface RenderOptions {
  /** An IANA zone such as "Europe/Oslo", or an offset such as "+05:30". Default: "UTC". */
  timezone?: string;
  /** A BCP 47 tag, for filters that format by language. Default: "en". */
  locale?: string;
  /** Numbers and dates get plain spaces and signs in place of no-break ones, which the alphabet of an SMS lacks. */
  plainPunctuation?: boolean;
  /** Without it, a strict render refuses a date that could be read both ways. */
  dateOrder?: DateOrder;
  /** The clock. It is read at most once in a render. */
  now?: () => Date;
  /** Gives a number from 0 up to 1. Pass a seeded one to make a render repeatable. Default: `Math.random`. */
  random?: () => number;
  /** Variables that `{% render %}` partials can see too. The data hides a global of the same name. */
  globals?: Data;
  /** Settings that a dialect's filters need, such as a base URL or a key. */
  dialectOptions?: Data;
  /** Called each time `default` replaces a value, with the data path that it stood in for. */
  onFallback?: (path: string) => void;
  /** Called with each value before it is checked, escaped and printed. Return another to replace it. */
  onPrint?: (value: unknown, printed: Printed) => unknown;
  /** @internal Filled in by a template whose engine has a tracer. */
  trace?: Trace;
}

export interface LiquidOptions extends RenderOptions {
  /** Missing and wrong data fail the render. `false` is Shopify's behaviour exactly. Default: true. */
  strict?: boolean;
  /** A built-in dialect's name, or a table of your own. Default: "dearly". */
  dialect?: string | Dialect;
  /**
   * The language that the template is written in, or that a place in it is. Plural forms and the case of the author's
   * own words follow it. Default: the render's `locale`.
   */
  textLocale?: string | ((place: Position) => string);
  /** Default: "none". */
  escape?: Escape;
  /** What `render`, `include` and `layout` can name: a map, or a function that is asked once for each name. */
  partials?: Partials;
  /** Filters to add to the dialect's, or to replace them. */
  filters?: Readonly<Record<string, FilterDefinition>>;
  /** Tags to add to the dialect's, or to replace them. */
  tags?: Readonly<Record<string, TagDefinition>>;
  limits?: Partial<Limits>;
  /** @internal */
  tracer?: Tracer;
}

export interface CompileOptions {
  /** The name that problems carry. */
  file?: string;
  /** The line of that file on which the source starts. Default: 1. */
  line?: number;
  /** The column at which its first line starts. Default: 1. */
  column?: number;
  /** For generated source: where an offset into it lies in the author's file. Replaces `line` and `column`. */
  locate?: (offset: number) => { file?: string; line: number; column: number };
  /** Replaces the engine's `escape` for this template. */
  escape?: Escape;
}

export type Outcome<Value> = { ok: true; value: Value } | { ok: false; problems: Problem[] };

/** The data paths that a template reads. `[]` stands for each item of a list, as in "order.items[].name". */
export interface Analysis {
  /** Paths that fail a strict render when they are missing and their line is reached. */
  required: string[];
  /** Paths that always have a fallback or a guard, or that only conditions read. */
  optional: string[];
}

export interface Reference extends Position {
  path: string;
  required: boolean;
}

/** Something that renders, and is not what its author meant. */
export interface Mistake extends Position {
  /** With "error", what it prints is wrong for certain. */
  severity: "error" | "warning";
  code: string;
  message: string;
  hint: string;
}

export interface Inspection {
  /** Every read of the data, in the order of the source. */
  references: Reference[];
  /** The template also reads data that cannot be named before the render, as `render_liquid` and `a[key]` do. */
  dynamic: boolean;
  /** The names of the filters, tags and partials that it uses. */
  filters: string[];
  tags: string[];
  partials: string[];
  /** The names that it assigns. */
  variables: string[];
  mistakes: Mistake[];
}

export interface Template {
  /** @throws LiquidError with every problem found. */
  render(data?: Data, options?: RenderOptions): string;
  /** As `render`, but returns the problems, which is much cheaper than throwing them. */
  tryRender(data?: Data, options?: RenderOptions): Outcome<string>;
  analyze(): Analysis;
  /** What `analyze` is made from, with positions. */
  inspect(): Inspection;
}
