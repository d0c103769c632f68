import type { MarkupRole, ValueType } from "../definitions.js";
import { BadValue } from "../problems.js";
import type { Evaluate } from "../syntax/ast.js";
import type { Site } from "../syntax/source.js";
import { isNil } from "../values/kinds.js";
import { Markup } from "../values/markup.js";
import { toText } from "../values/text.js";
import { type Coerce, COERCIONS } from "./coerce.js";
import { Missing } from "./missing.js";
import { hasTags, toVisible } from "./roles.js";
import type { Origin } from "./scope.js";
import type { State } from "./state.js";

/** How an operand of the type `text` is handed to a filter. */
export type TextForm = "text" | "visible" | "html" | "markup";

const TEXT_FORMS: Readonly<Record<TextForm, Coerce>> = {
  text: toText,
  visible: toVisible,
  html: COERCIONS.html,
  markup: (value, context) => (value instanceof Markup ? value : Markup.of("text", toText(value, context))),
};

export function textFormFor(role: MarkupRole | undefined, input: unknown, args: readonly unknown[]): TextForm {
  if (role === "makes" || (role === "keeps" && (hasTags(input) || args.some(hasTags)))) return "html";
  return role === "keeps" || role === "encodes" ? "visible" : "text";
}

export function lengthOf(value: unknown): number {
  if (typeof value === "string" || Array.isArray(value)) return value.length;
  return value instanceof Markup ? value.parts.reduce((sum, part) => sum + part.text.length, 0) : 0;
}

/** The work of reading a text. A list's is counted as it is walked. */
export function stepsFor(value: unknown): number {
  if (typeof value === "string") return value.length >> 4;
  return value instanceof Markup ? value.parts.length + (lengthOf(value) >> 4) : 0;
}

/** A filter's input, or one of its arguments. */
export class Operand {
  private readonly convert: Coerce;

  /** The input has no `name`. */
  constructor(
    readonly name: string | undefined,
    readonly type: ValueType,
    private readonly optional: boolean,
    readonly site: Site,
    readonly origin: Origin | undefined,
    readonly evaluate: Evaluate,
  ) {
    this.convert = COERCIONS[type];
  }

  /** For a value that is neither missing nor markup. */
  coercePlain(value: unknown, state: State): unknown {
    if (typeof value === "string" ? this.type === "text" : this.type === "number" && Number.isFinite(value))
      return value;
    if (this.optional && isNil(value)) return undefined;
    return this.blaming(this.convert, value, state);
  }

  /** A missing value is coerced as standard Liquid would. If that is refused, the render is left lenient to show it. */
  coerce(given: unknown, form: TextForm, state: State): unknown {
    const { type } = this;
    if (type === "choice" && this.name !== undefined) return given;
    const { strict } = state;
    let value = given;
    if (value instanceof Missing) {
      value = value.standard;
      state.strict = false;
    }
    if (type === "text" && !(this.optional && isNil(value))) value = this.blaming(TEXT_FORMS[form], value, state);
    else if (type === "keywords" && form === "markup") value = Object.fromEntries(value as [string, unknown][]);
    else if (type !== "any" || form !== "markup") value = this.coercePlain(value, state);
    state.strict = strict;
    return value;
  }

  private blaming(convert: Coerce, value: unknown, state: State): unknown {
    try {
      return convert(value, state);
    } catch (error) {
      if (error instanceof BadValue) error.parameter ??= this.name;
      throw error;
    }
  }
}
