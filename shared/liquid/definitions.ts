import type { Moment } from "./dates/moment.js";
import type { Limits } from "./limits.js";
import type { Data, DateOrder } from "./options.js";
import type { SyntaxTag } from "./syntax/ast.js";
import type { Markup } from "./values/markup.js";
import type { Numeric } from "./values/numbers.js";

/**
 * What a filter asks for, and what it is handed. A strict render refuses a value that does not fit with a
 * `bad_value`; any other coerces it as Shopify does.
 */
export interface ValueTypes {
  /** The value as it is; markup comes as its text. */
  any: unknown;
  text: string;
  /** An exact number, which keeps integers apart from floats. */
  number: Numeric;
  /** A plain JavaScript number. */
  float: number;
  integer: number;
  /** Whether the value is truthy. */
  boolean: boolean;
  /** A flat list; a single value comes as a list of one. It must not be changed. */
  list: readonly unknown[];
  /** In the render's zone. When an input is no date and the render is not strict, the filter is skipped. */
  date: Moment;
  /** Text escaped exactly once, for building markup. */
  html: string;
  /** A URL with no script or data scheme, escaped for a quoted attribute. */
  link: string;
  /** A value that the filter may return but does not look into. If it is missing, that counts only when returned. */
  choice: unknown;
  /** All remaining positional arguments. */
  rest: readonly unknown[];
  /** All `name: value` arguments that no other parameter takes. */
  keywords: Data;
}

export type ValueType = keyof ValueTypes;

/** Any parameter can be given by position or by name. */
export interface Parameter {
  name: string;
  type: ValueType;
  /** Makes the argument optional. It is written as a template would give it, and coerced like one. */
  default?: unknown;
  /** Makes the argument optional, and `undefined` when it is left out or nil. */
  optional?: true;
  /** It can be given by name only. */
  keyword?: true;
  /** Its text ends up in the result, so it is markup where the dialect's quoted text is. */
  printed?: true;
}

type Argument<P extends Parameter> = ValueTypes[P["type"]] | (P extends { optional: true } ? undefined : never);
export type Arguments<P extends readonly Parameter[]> = { readonly [Index in keyof P]: Argument<P[Index]> };

/**
 * How a result is escaped when the template escapes what it prints. Without one, it is plain text.
 * - "keeps": it edits text. Given markup, it works on the HTML and its result is markup too.
 * - "makes": it returns HTML. Its `text` operands come escaped; `html` and `link` operands always do.
 * - "escapes": it returns text with HTML entities, which must not be escaped again.
 * - "encodes": it returns percent-encoded text, which must not be encoded again.
 * - "raw": its result is printed as it is, anywhere.
 */
export type MarkupRole = "keeps" | "makes" | "escapes" | "encodes" | "raw";

export interface Example {
  template: string;
  data?: Data;
  partials?: Readonly<Record<string, string>>;
  result: string;
}

export interface Documented {
  /** One line for the reference. */
  summary?: string;
  example?: Example;
}

/** What a filter, tag or lazy value can ask of the render that it is part of. */
export interface Context {
  readonly strict: boolean;
  readonly timezone: string;
  /** The reader's. */
  readonly locale: string;
  /** The language of the text around the running filter. */
  readonly textLocale: string;
  readonly plainPunctuation: boolean;
  readonly dateOrder: DateOrder | undefined;
  readonly dialectOptions: Data;
  readonly limits: Limits;
  /** The same instant throughout a render, in the render's zone. */
  now(): Moment;
  random(): number;
  /** A key of a value, as `value.key` reads it; undefined when it is absent. */
  get(value: unknown, key: unknown): unknown;
  /** As `get`, for a key that the result depends on: if it is missing, so is the result. */
  need(value: unknown, key: unknown): unknown;
  /** What an expression gives, as a condition sees it: a value, a pipeline, or a comparison. */
  evaluate(expression: string, variables?: Data): unknown;
  /** As `evaluate`, for a value that the result depends on: if it is missing, so is the result. */
  require(expression: string, variables?: Data): unknown;
  /** Renders text as Liquid, under the same rules and limits. Return the result as it is, to keep its markup. */
  render(source: string, variables?: Data): string | Markup;
  /** Counts work toward `limits.steps`. The sizes of operands and results are counted already. */
  spend(steps: number): void;
  /** Call before building a value that can be far larger than the operands. Checks `limits.valueSize`. */
  reserve(size: number): void;
}

/**
 * A filter. The engine coerces its operands, carries missing values past it, escapes its result and enforces the
 * limits. `run` throws a `BadValue` to refuse a value; a nil result is missing data.
 */
export interface FilterDefinition<
  Input extends ValueType = ValueType,
  Parameters extends readonly Parameter[] = readonly Parameter[],
> extends Documented {
  input: Input;
  parameters?: Parameters;
  markup?: MarkupRole;
  /** It stands in for a missing input, as `default` does, and receives that input as nil. */
  fallback?: true;
  /** It copes with nil items in a list. Otherwise one in a `list` input, or one that `map` left, makes the result missing. */
  sparse?: true;
  /** For analysis: its result is the input's items ("list"), or one of them ("item"). */
  selects?: "list" | "item";
  /** For analysis: its result depends on each item having the key that its `key` parameter names, or the path. */
  needsKey?: true | "path";
  /** For analysis: it reads data that its arguments do not name, through `evaluate` or `render`. */
  dynamic?: true;
  /** @internal It lets `Rows` answer, and counts its own steps for them. */
  asksRows?: true;
  /** It asks for `context.textLocale`, so the engine must note where it is called. */
  usesTextLocale?: true;
  /** Steps that one call costs, at about ten to a microsecond. Default: 2. */
  cost?: number;
  /** Its time does not grow with the size of its operands, so their sizes are not counted as steps. */
  constantTime?: true;
  run(input: ValueTypes[Input], args: Arguments<Parameters>, context: Context): unknown;
  /**
   * Replaces `run` when an operand is or holds markup, to keep its parts apart. Text operands come as markup.
   * Return undefined to leave it to `run` after all.
   */
  runOnMarkup?(input: unknown, args: readonly unknown[], context: Context): unknown;
}

/** A tag that prints a value. Its arguments and its result are treated as a filter's are. */
export interface TagDefinition<Parameters extends readonly Parameter[] = readonly Parameter[]> extends Documented {
  /** Arguments are separated by commas or spaces, and named with `name: value`. */
  parameters?: Parameters;
  /** It has a body, closed by `end` and its name. The body is rendered first, and passed to `run`. */
  block?: true;
  markup?: MarkupRole;
  /** For analysis: it reads data that its arguments do not name, through `evaluate` or `render`. */
  dynamic?: true;
  /** For analysis: it throws to end the render, so nothing after it runs. */
  endsRender?: true;
  /** Turns arguments that are not Liquid, such as an unquoted URL, into ones that are. */
  rewrite?(args: string): string;
  run(args: Arguments<Parameters>, context: Context, body: string): unknown;
}

/** Departures from standard syntax. All are off by default. */
export interface Syntax {
  /** `x | truncate(60)` */
  parenthesizedArguments?: boolean;
  /** `x | truncate 120 suffix="…"` */
  spacedArguments?: boolean;
  /** `{# comment #}` */
  hashComments?: boolean;
  /** A C-style comment between `{{` and `}}`. */
  starComments?: boolean;
  /** `{{{ x }}}` is `{{ x | raw }}`. */
  tripleBraces?: boolean;
  /** `pair.0` */
  numericKeys?: boolean;
  /** `{% if tags | length > 0 %}` and `{% for tag in tags | sort %}` */
  filtersInTags?: boolean;
  /** `(id | get_post).title` and `(-1)` */
  groups?: boolean;
  /** `[1, 2, 3]` */
  arrayLiterals?: boolean;
  /** `{ text: "Sale", size: 2 }` */
  objectLiterals?: boolean;
  /** `x | string.upcase` */
  dottedFilters?: boolean;
  /** `{{ string.upcase x }}` calls a filter with its first argument as the input, and `date.now` with none. */
  prefixCalls?: boolean;
  /** `{{ x = y | upcase }}` assigns. */
  outputAssignments?: boolean;
  /** `step0:Body` is one name. */
  colonNames?: boolean;
  /** `{% if not x %}` */
  not?: boolean;
  /** Backslash escapes in quoted text, such as `"\n"`. */
  stringEscapes?: boolean;
}

/** What a dialect adds to the standard filters and tags, or replaces. */
export interface Dialect {
  name: string;
  filters: Readonly<Record<string, FilterDefinition>>;
  tags: Readonly<Record<string, TagDefinition | SyntaxTag>>;
  syntax?: Syntax;
  /** With "javascript", floats are not told from integers: 10.0 prints as 10. Default: "ruby". */
  numbers?: "ruby" | "javascript";
  /** Text in quotes is markup, as on a platform that escapes nothing. Data is escaped all the same. */
  quotedMarkup?: boolean;
  /** Names to supply when the data lacks them. */
  roots?: Readonly<Record<string, (context: Context) => unknown>>;
  /** Roots whose keys can be written bare, searched in order: with ["trigger"], `total` is `trigger.total`. */
  bareKeys?: readonly string[];
  /** Keys that read as absent, wherever they are. */
  hidesKey?: (key: string) => boolean;
}

/** Infers the types of `run` from `input` and `parameters`. */
export function defineFilter<Input extends ValueType, const Parameters extends readonly Parameter[] = []>(
  definition: FilterDefinition<Input, Parameters>,
): FilterDefinition {
  return definition;
}

/** Infers the types of `run` from `parameters`. */
export function defineTag<const Parameters extends readonly Parameter[] = []>(
  definition: TagDefinition<Parameters>,
): TagDefinition {
  return definition;
}
