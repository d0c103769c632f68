import { toMoment } from "../dates/parse.js";
import type { FilterDefinition, MarkupRole } from "../definitions.js";
import { placed } from "../limits.js";
import type { Escape } from "../options.js";
import { BadValue } from "../problems.js";
import type { Evaluate } from "../syntax/ast.js";
import type { Site } from "../syntax/source.js";
import { isNil } from "../values/kinds.js";
import { checkDepth } from "../values/lists.js";
import { Markup } from "../values/markup.js";
import { WholeFloat } from "../values/numbers.js";
import { rowsOf } from "../values/outside.js";
import { settle } from "./keys.js";
import { type Gap, joinGaps, keyText, MAX_GAPS, Missing, REPORTED } from "./missing.js";
import { lengthOf, type Operand, stepsFor, type TextForm, textFormFor } from "./operands.js";
import { markProse, markResult } from "./roles.js";
import type { State } from "./state.js";

interface Use {
  site: Site;
  input: Operand;
  operands: readonly Operand[];
  /** The coerced arguments, when they are the same in every render. */
  fixed: readonly unknown[] | undefined;
  escape: Escape;
  plainNumbers: boolean;
  /** The filter must know which place in the template calls it. */
  needsPlace: boolean;
}

const STEPS_PER_REFUSAL = 20;
const STEPS_OF_THE_LONG_WAY = 3;

function holdsMarkup(value: unknown, state: State, depth = 0): boolean {
  if (!Array.isArray(value)) return value instanceof Markup;
  if (rowsOf(value)) return false;
  checkDepth(depth, state);
  state.spend(1 + (value.length >> 3));
  return value.some((item) => holdsMarkup(item, state, depth + 1));
}

const isPrimitive = (value: unknown): boolean => typeof value !== "object" || value === null;

/** One use of a filter. It does for every filter what `FilterDefinition` promises. */
export class Invocation {
  private readonly role: MarkupRole | undefined;
  private readonly countsSize: boolean;

  constructor(
    private readonly definition: FilterDefinition,
    private readonly use: Use,
  ) {
    const { markup } = definition;
    const applies = use.escape === "html" || (use.escape !== "none" && markup !== "makes" && markup !== "escapes");
    this.role = applies ? markup : undefined;
    this.countsSize = !definition.constantTime;
  }

  /** Plain data needs none of the care that `apply` takes, and is nearly all that filters are given. */
  evaluator(): Evaluate {
    const { definition, role, countsSize } = this;
    const { input, operands, fixed, site, escape } = this.use;
    const { evaluate, type } = input;
    const [only] = operands.length === 1 ? operands : [];
    const evaluateArguments = (state: State): unknown[] =>
      only ? [only.evaluate(state)] : operands.map((operand) => operand.evaluate(state));
    if (role === "makes" || type === "list" || type === "date") {
      return (state) => this.apply(state, evaluate(state), evaluateArguments(state));
    }

    const run = definition.run.bind(definition);
    const { cost = 0, fallback } = definition;
    const takesLists = escape === "none" || !definition.runOnMarkup;
    const marks = role !== undefined && role !== "keeps";
    const isCaller = !site.source.anonymous;
    const general = (state: State, given: unknown): unknown => {
      const isPlain = isPrimitive(given) || (takesLists && Array.isArray(given) && state.sparseLists === undefined);
      if (!isPlain) return this.apply(state, given, evaluateArguments(state));
      const args = fixed ?? evaluateArguments(state);
      if (!fixed && !(only ? isPrimitive(args[0]) : args.every(isPrimitive))) return this.apply(state, given, args);
      try {
        if (isCaller) state.caller = site;
        if (!fixed) this.coerceInPlace(state, args as unknown[]);
        if (countsSize) state.spend(typeof given === "string" ? cost + (given.length >> 4) : cost);
        const value = input.coercePlain(given, state);
        let result = run(value, args, state);
        if (fallback && result !== value) this.noteFallback(state, given);
        if (marks && typeof result === "string") result = markResult(result, role, given, false);
        return this.conclude(state, result);
      } catch (error) {
        return this.refuseAll(state, error, [given, ...args]);
      }
    };
    const needsCaller = definition.dynamic ?? this.use.needsPlace;
    if (marks || fallback || needsCaller || (type !== "text" && type !== "number") || !fixed) {
      return (state) => general(state, evaluate(state));
    }

    const takesText = type === "text";
    return (state) => {
      const given = evaluate(state);
      if (takesText ? typeof given !== "string" : !Number.isFinite(given)) return general(state, given);
      try {
        if (countsSize) state.spend(takesText ? cost + ((given as string).length >> 4) : cost);
        return this.conclude(state, run(given, fixed, state));
      } catch (error) {
        return this.refuse(state, error);
      }
    };
  }

  /** `finish`, with the commonest results first. */
  private conclude(state: State, result: unknown): unknown {
    if (state.gaps !== undefined || (typeof result !== "string" && typeof result !== "number")) {
      return this.finish(state, result, undefined);
    }
    if (typeof result === "string") {
      state.reserve(result.length);
      if (this.countsSize) state.spend(result.length >> 4);
    }
    return result;
  }

  private coerceInPlace(state: State, args: unknown[]): void {
    const { operands } = this.use;
    for (let index = 0; index < args.length; index++) {
      if (this.countsSize) state.spend(stepsFor(args[index]));
      args[index] = operands[index]?.coercePlain(args[index], state);
    }
  }

  private apply(state: State, input: unknown, args: readonly unknown[]): unknown {
    const { definition, use, role } = this;
    const { strict } = state;
    const given = definition.fallback && input instanceof Missing ? undefined : input;
    let gaps = this.gapsIn(given, args);
    try {
      if (!use.site.source.anonymous) state.caller = use.site;
      this.charge(state, given, args);
      if (definition.input === "date" && !strict && !toMoment(given, state)) return given;
      const marked = gaps || use.escape === "none" ? undefined : this.runOnMarkup(state, given, args);
      const isProse = use.escape === "text";
      if (marked !== undefined && !isProse) return this.finish(state, marked, undefined);

      const form = isProse ? "text" : textFormFor(role, given, args);
      const value = use.input.coerce(given, form, state);
      const values = this.coerceArguments(state, args, form);
      gaps ??= this.nilItems(state, given, value);
      // What follows from missing data is only ever seen by a condition.
      if (gaps) state.strict = false;
      let result = definition.run(value, values, state);
      state.strict = strict;
      if (definition.selects === "list" && state.sparseLists && Array.isArray(result))
        state.noteRearranged(result, [given, ...args]);

      if (definition.fallback) {
        if (result !== value) this.noteFallback(state, input);
        if (isNil(result) && input instanceof Missing) return input;
      } else if (role === "keeps" && result === value && given instanceof Markup) result = given;
      else if (use.escape !== "none" && typeof result === "string") {
        result = isProse ? markProse(result, role, given, marked) : markResult(result, role, given, form === "html");
      }
      return this.finish(state, result, gaps);
    } catch (error) {
      const isExcused = gaps && error instanceof BadValue && !state.strict;
      state.strict = strict;
      return isExcused ? this.finish(state, undefined, gaps) : this.refuseAll(state, error, [given, ...args]);
    }
  }

  private gapsIn(input: unknown, args: readonly unknown[]): readonly Gap[] | undefined {
    let gaps = input instanceof Missing ? input.gaps : undefined;
    for (let index = 0; index < args.length; index++) {
      const value = args[index];
      if (value instanceof Missing && this.use.operands[index]?.type !== "choice") gaps = joinGaps(gaps, value.gaps);
    }
    return gaps;
  }

  private charge(state: State, input: unknown, args: readonly unknown[]): void {
    state.spend(STEPS_OF_THE_LONG_WAY + (this.definition.cost ?? 0));
    if (!this.countsSize) return;
    if (this.use.input.type === "list" && !this.definition.asksRows && rowsOf(input)) state.spend(lengthOf(input));
    for (const value of [input, ...args]) state.spend(stepsFor(value instanceof Missing ? value.standard : value));
  }

  private coerceArguments(state: State, args: readonly unknown[], form: TextForm): unknown[] {
    return this.use.operands.map((operand, index) => operand.coerce(args[index], form, state));
  }

  private runOnMarkup(state: State, input: unknown, args: readonly unknown[]): unknown {
    const { definition, use } = this;
    if (!definition.runOnMarkup || ![input, ...args].some((value) => holdsMarkup(value, state))) return undefined;
    const value = use.input.coerce(input, "markup", state);
    if (this.nilItems(state, input, value)) return undefined;
    return definition.runOnMarkup(value, this.coerceArguments(state, args, "markup"), state);
  }

  /** The nil items of a list, for a filter that cannot cope with them. */
  private nilItems(state: State, given: unknown, list: unknown): Gap[] | undefined {
    const { input } = this.use;
    const isList = input.type === "list" || (input.type === "any" && state.sparseLists?.has(list) === true);
    if (!state.strict || !isList || this.definition.sparse || rowsOf(list)) return undefined;
    let gaps: Gap[] | undefined;
    (list as unknown[]).forEach((item, index) => {
      if (!isNil(item) || gaps?.length === MAX_GAPS) return;
      const holder = input.origin?.(state);
      const path =
        state.dataPaths.pathOfItem(given, index) ?? (holder === undefined ? undefined : holder + keyText(index));
      state.spend(STEPS_PER_REFUSAL);
      (gaps ??= []).push({ site: state.shown(input.site), path });
    });
    return gaps;
  }

  private noteFallback(state: State, input: unknown): void {
    const { onFallback } = state;
    if (!onFallback) return;
    const paths = input instanceof Missing ? input.gaps.map((gap) => gap.path) : [this.use.input.origin?.(state)];
    for (const path of paths) if (path !== undefined) onFallback(path);
  }

  /** Enforces the limits on a result, and marks it missing if it is nil or rests on missing data. */
  private finish(state: State, found: unknown, known: readonly Gap[] | undefined): unknown {
    let result = settle(found, state);
    if (this.use.plainNumbers && result instanceof WholeFloat) result = result.valueOf();
    if (this.countsSize || !Array.isArray(result)) state.reserve(lengthOf(result));
    if (this.countsSize) state.spend(Array.isArray(result) && !rowsOf(result) ? result.length : stepsFor(result));
    else if (result instanceof Markup) state.spend(result.parts.length);

    const gaps = state.gaps ? joinGaps(known, state.gaps) : known;
    state.gaps = undefined;
    if (gaps && result instanceof Missing) return new Missing(joinGaps(gaps, result.gaps), result.standard);
    if (gaps) return new Missing(gaps, result);
    if (!state.strict || !isNil(result)) return result;
    const { site, input } = this.use;
    return new Missing([
      { site: state.shown(site), path: input.origin?.(state), message: `${site.text} gives nothing` },
    ]);
  }

  /** A filter stops at its first bad operand, and the others may be bad too. */
  private refuseAll(state: State, error: unknown, values: readonly unknown[]): unknown {
    const { input, operands } = this.use;
    if (state.strict && error instanceof BadValue) {
      [input, ...operands].forEach((operand, index) => {
        if (values[index] instanceof Missing) return;
        try {
          operand.coerce(values[index], "text", state);
        } catch (other) {
          this.refuse(state, other);
        }
      });
    }
    return this.refuse(state, error);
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
