import { toMoment } from "../dates/parse.js";
import type { FilterDefinition, MarkupRole, ValueType } from "../definitions.js";
import { placed } from "../limits.js";
import type { Escape } from "../options.js";
import { BadValue } from "../problems.js";
import type { Evaluate } from "../syntax/ast.js";
import type { Site } from "../syntax/source.js";
import { isNil } from "../values/kinds.js";
import { Markup } from "../values/markup.js";
import { WholeFloat } from "../values/numbers.js";
import { toText } from "../values/text.js";
import { COERCIONS } from "./coerce.js";
import { settle } from "./keys.js";
import { type Gap, joinGaps, keyText, Missing, REPORTED } from "./missing.js";
import { hasTags, markResult, visibleText } from "./roles.js";
import type { Origin } from "./scope.js";
import type { State } from "./state.js";

/** A filter's input, or one of its arguments. */
export interface Operand {
  name: string;
  type: ValueType;
  optional?: true;
  site: Site;
  origin: Origin | undefined;
  evaluate: Evaluate;
}

interface Use {
  site: Site;
  input: Operand;
  operands: readonly Operand[];
  /** The coerced arguments, when they are the same in every render. */
  fixed: readonly unknown[] | undefined;
  escape: Escape;
  plainNumbers: boolean;
}

const STEPS_PER_REFUSAL = 20;

function lengthOf(value: unknown): number {
  if (typeof value === "string" || Array.isArray(value)) return value.length;
  return value instanceof Markup ? value.parts.reduce((sum, part) => sum + part.text.length, 0) : 0;
}

function stepsFor(value: unknown): number {
  if (typeof value === "string") return value.length >> 4;
  return value instanceof Markup ? value.parts.length + (lengthOf(value) >> 4) : 0;
}

const holdsMarkup = (value: unknown): boolean =>
  value instanceof Markup || (Array.isArray(value) && value.some((item) => item instanceof Markup));

/** One use of a filter. It does for every filter what `FilterDefinition` promises. */
export class Invocation {
  private readonly role: MarkupRole | undefined;

  constructor(
    private readonly definition: FilterDefinition,
    private readonly use: Use,
  ) {
    const { markup } = definition;
    const applies = use.escape === "html" || (use.escape === "url" && markup !== "makes" && markup !== "escapes");
    this.role = applies ? markup : undefined;
  }

  /** Text and numbers need none of the care that `apply` takes, and are nearly all that filters are given. */
  evaluator(): Evaluate {
    const { definition, role } = this;
    const { input, operands, fixed, site } = this.use;
    const { evaluate, type } = input;
    const evaluateArguments = (state: State): unknown[] => operands.map((operand) => operand.evaluate(state));
    const isSimple = (role === undefined || role === "keeps") && !definition.fallback && !definition.dynamic;
    if (!isSimple || (type !== "text" && type !== "number" && type !== "any")) {
      return (state) => this.apply(state, evaluate(state), evaluateArguments(state));
    }
    const coerce = COERCIONS[type];
    const { cost = 0, constantTime } = definition;
    const takesText = operands.every((operand) => operand.type === "text");
    return (state) => {
      const value = evaluate(state);
      const args = fixed ?? evaluateArguments(state);
      const isPlain = typeof value === "string" || typeof value === "number";
      if (!isPlain || (!fixed && !(takesText && args.every((argument) => typeof argument === "string")))) {
        return this.apply(state, value, fixed ? evaluateArguments(state) : args);
      }
      try {
        if (!site.source.anonymous) state.caller = site;
        if (!constantTime)
          state.spend(fixed ? cost + stepsFor(value) : cost + stepsFor(value) + stepsFor(args.join("")));
        return this.finish(state, definition.run(coerce(value, state), args, state), undefined);
      } catch (error) {
        return this.refuse(state, error);
      }
    };
  }

  private apply(state: State, input: unknown, args: readonly unknown[]): unknown {
    const { definition, use } = this;
    const { strict } = state;
    const given = definition.fallback && input instanceof Missing ? undefined : input;
    let gaps: readonly Gap[] | undefined;
    try {
      if (!use.site.source.anonymous) state.caller = use.site;
      const all = [given, ...args];
      const keepsMarkup = use.escape !== "none" && definition.runOnMarkup && all.some(holdsMarkup);
      const onHtml = this.role === "makes" || (this.role === "keeps" && all.some(hasTags));
      state.spend(definition.cost ?? 0);
      if (given instanceof Missing) gaps = given.gaps;
      use.operands.forEach(({ type }, index) => {
        const value = args[index];
        if (value instanceof Missing && type !== "choice") gaps = joinGaps(gaps, value.gaps);
      });
      if (definition.input === "date" && !strict && !toMoment(given, state)) return given;

      const operands = (textType: "text" | "html" | "markup"): [unknown, unknown[]] => [
        this.coerce(state, use.input, given, textType),
        use.operands.map((operand, index) => this.coerce(state, operand, args[index], textType)),
      ];
      if (keepsMarkup && !gaps) {
        const [value, values] = operands("markup");
        const result = this.holes(state, given, value) ? undefined : definition.runOnMarkup?.(value, values, state);
        if (result !== undefined) return this.finish(state, result, undefined);
      }
      const [value, values] = operands(onHtml ? "html" : "text");
      const holes = gaps ? undefined : this.holes(state, given, value);
      if (holes) gaps = holes;
      if (gaps) state.strict = false;
      let result = definition.run(value, values, state);
      state.strict = strict;
      if (definition.fallback && result !== value) this.noteFallback(state, input);
      if (use.escape !== "none" && typeof result === "string") result = markResult(result, this.role, given, onHtml);
      // A fallback that gives nil leaves the gap as it was.
      return isNil(result) && definition.fallback && input instanceof Missing
        ? input
        : this.finish(state, result, gaps);
    } catch (error) {
      const isExcused = gaps && error instanceof BadValue && !state.strict;
      state.strict = strict;
      return isExcused ? this.finish(state, undefined, gaps) : this.refuse(state, error);
    }
  }

  /** A missing operand is coerced as standard Liquid would, and the render stays lenient if that is refused. */
  private coerce(state: State, operand: Operand, given: unknown, textType: "text" | "html" | "markup"): unknown {
    const { type, name, optional } = operand;
    if (type === "choice" && name) return given;
    const { strict } = state;
    let value = given;
    if (value instanceof Missing) {
      value = value.standard;
      state.strict = false;
    }
    if (!this.definition.constantTime || value instanceof Markup) state.spend(stepsFor(value));
    try {
      if (optional && isNil(value)) value = undefined;
      else if (textType === "markup" && value instanceof Markup && type !== "list" && type !== "integer") return value;
      else if (type !== "text") value = COERCIONS[type](value, state);
      else if (textType === "markup") value = Markup.of("text", toText(value, state));
      else if (textType === "text" && this.role === "keeps" && value instanceof Markup) value = visibleText(value);
      else value = COERCIONS[textType](value, state);
    } catch (error) {
      if (error instanceof BadValue && name) error.parameter ??= name;
      throw error;
    }
    state.strict = strict;
    return value;
  }

  /** The nil items of a list, for a filter that cannot cope with them. */
  private holes(state: State, given: unknown, list: unknown): Gap[] | undefined {
    if (!state.strict || this.definition.sparse || this.definition.input !== "list") return undefined;
    const index = (list as unknown[]).findIndex(isNil);
    if (index < 0) return undefined;
    const holder = this.use.input.origin?.(state);
    const path = state.atlas.pathOfItem(given, index) ?? (holder === undefined ? undefined : holder + keyText(index));
    return [{ site: state.shown(this.use.input.site), path }];
  }

  private noteFallback(state: State, input: unknown): void {
    const { onFallback } = state;
    if (!onFallback) return;
    const paths = input instanceof Missing ? input.gaps.map((gap) => gap.path) : [this.use.input.origin?.(state)];
    for (const path of paths) if (path !== undefined) onFallback(path);
  }

  private finish(state: State, found: unknown, known: readonly Gap[] | undefined): unknown {
    let result = found;
    if (typeof result === "string") {
      state.reserve(result.length);
      if (!this.definition.constantTime) state.spend(result.length >> 4);
    } else if (typeof result !== "number") {
      result = settle(result, state);
      if (result instanceof WholeFloat && this.use.plainNumbers) result = result.valueOf();
      state.reserve(lengthOf(result));
      state.spend(Array.isArray(result) && !this.definition.constantTime ? result.length : stepsFor(result));
    }
    let gaps = known;
    if (state.gaps) {
      gaps = joinGaps(gaps, state.gaps);
      state.gaps = undefined;
    }
    if (gaps) {
      return result instanceof Missing
        ? new Missing(joinGaps(gaps, result.gaps), result.standard)
        : new Missing(gaps, result);
    }
    if (!state.strict || !isNil(result)) return result;
    const { site, input } = this.use;
    return new Missing([
      { site: state.shown(site), path: input.origin?.(state), message: `${site.text} gives nothing` },
    ]);
  }

  private refuse(state: State, error: unknown): unknown {
    if (!(error instanceof BadValue)) throw placed(error, state.shown(this.use.site));
    state.gaps = undefined;
    state.spend(STEPS_PER_REFUSAL);
    const { site, origin } = this.use.operands.find(({ name }) => name === error.parameter) ?? this.use.input;
    state.reportBad(error, site, origin?.(state));
    return state.strict ? REPORTED : undefined;
  }
}
