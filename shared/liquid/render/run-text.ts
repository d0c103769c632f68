import type { Unit } from "../compile/library.js";
import type { Context } from "../definitions.js";
import type { Data } from "../options.js";
import { BadValue } from "../problems.js";
import { Lazy } from "../values/lazy.js";
import type { Markup } from "../values/markup.js";
import { settle } from "./keys.js";
import type { State } from "./state.js";

// Liquid that is known only during a render: `render_liquid`, fragments and the expressions of filters.

const STEPS_PER_CALL = 10;

/** Runs a unit, with the problems of its own compile reported first. */
export function runUnit<Result>(state: State, unit: Unit<Result>): Result | undefined {
  const [first] = unit.faults;
  if (first?.site.source.anonymous && first.code !== "limit_exceeded") {
    throw new BadValue(`is not valid Liquid: ${first.message}`, { hint: first.hint });
  }
  for (const fault of unit.faults) state.report(fault);
  state.spend(STEPS_PER_CALL + unit.weight);
  state.checkOutput();
  return first ? undefined : state.descend(unit.run);
}

function runWith<Result>(state: State, unit: Unit<Result>, variables: Data): Result | undefined {
  const { slots } = state.library;
  const bindings = Object.entries(variables).map(([name, value]) => ({
    slot: slots.bound(name),
    value: settle(value, state) ?? null,
  }));
  // The filter that asked is still running, and the filters in the text must not take over what it has noted.
  const { gaps, caller } = state;
  state.gaps = undefined;
  try {
    return state.scope.with(bindings, () => runUnit(state, unit));
  } finally {
    state.gaps = gaps;
    state.caller = caller;
  }
}

export function evaluateText(state: State, expression: string, variables: Data): unknown {
  state.library = state.library.forRender();
  return runWith(state, state.library.expression(expression, state), variables);
}

export function renderText(state: State, source: string, variables: Data, file?: string): string | Markup {
  state.library = state.library.forRender();
  const unit = state.library.text(source, file, state);
  return state.capture(() => runWith(state, unit, variables));
}

class Fragment extends Lazy {
  readonly #source: string;
  readonly #file: string;

  constructor(source: string, file: string) {
    super();
    this.#source = source;
    this.#file = file;
  }

  resolve(context: Context): unknown {
    return renderText(context as State, this.#source, {}, this.#file);
  }
}

/** A value that is rendered as Liquid each time it is read, with the variables in force there. Its HTML is trusted. */
export function fragment(source: string, options: { file?: string } = {}): Lazy {
  return new Fragment(source, options.file ?? "fragment");
}
