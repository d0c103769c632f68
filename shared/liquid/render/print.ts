import { placed } from "../limits.js";
import { BadValue } from "../problems.js";
import type { Site } from "../syntax/source.js";
import { isNil } from "../values/kinds.js";
import { toList } from "../values/lists.js";
import { Markup, type Part } from "../values/markup.js";
import { toText } from "../values/text.js";
import { MAX_GAPS, Missing } from "./missing.js";
import { lengthOf } from "./operands.js";
import type { Origin } from "./scope.js";
import type { State } from "./state.js";

const STEPS_PER_PART = 3;
const STEPS_TO_PLACE = 12;

/** Checks, escapes and prints the values of one expression. */
export class Printer {
  constructor(
    private readonly site: Site,
    private readonly origin: Origin,
    private readonly escapes: boolean,
  ) {}

  print(state: State, found: unknown): void {
    try {
      this.write(state, state.onPrint ? this.offer(state, found) : found);
      state.checkOutput();
    } catch (error) {
      if (!(error instanceof BadValue)) throw placed(error, state.shown(this.site));
      state.reportBad(error, this.site, this.origin(state));
    }
  }

  /** The hook sees missing data as undefined, and may supply a value for it. */
  private offer(state: State, found: unknown): unknown {
    const printed = { ...state.shown(this.site).position, expression: this.site.text };
    return state.onPrint?.(found instanceof Missing ? undefined : found, printed) ?? found;
  }

  private write(state: State, value: unknown): void {
    if (typeof value === "string") this.writeText(state, value);
    else if (value instanceof Missing) this.writeMissing(state, value);
    else if (value instanceof Markup && this.escapes) {
      state.spend(value.parts.length * STEPS_PER_PART + (lengthOf(value) >> 4));
      state.output.markup(value, this.refuser(state));
    } else if (state.strict && isNil(value)) {
      this.writeMissing(state, new Missing([{ site: state.shown(this.site), path: this.origin(state) }]));
    } else if (Array.isArray(value) && !state.strict) {
      for (const item of toList(value, state)) {
        this.write(state, item);
        state.checkOutput();
      }
    } else this.writeText(state, toText(value, state));
  }

  /** A capture carries missing data on, and holds what standard Liquid would have printed for conditions to see. */
  private writeMissing(state: State, missing: Missing): void {
    const { holding, strict } = state;
    const { gaps, standard } = missing;
    if (!holding || holding.length + gaps.length > MAX_GAPS) return state.reportMissing(missing);
    holding.push(...gaps);
    state.strict = false;
    try {
      this.write(state, standard);
    } finally {
      state.strict = strict;
    }
  }

  private writeText(state: State, text: string): void {
    const { output } = state;
    if (!this.escapes) output.write(text);
    else if (output.parts) {
      state.spend(STEPS_TO_PLACE);
      output.keep({ kind: "text", text, refuse: this.refuser(state) });
    } else {
      if (!output.place.isSimple)
        state.spend(STEPS_TO_PLACE + text.length * (output.place.at.content === "url" ? 0.5 : 2));
      output.value(text);
      if (output.place.at.scheme) output.refuseScheme = this.refuser(state);
    }
  }

  private refuser(state: State): Part["refuse"] {
    // By the time a capture is printed, its loop may have moved on.
    const path = state.output.parts && this.origin(state);
    return (reason, hint) => state.reportBad({ reason, hint }, this.site, path ?? this.origin(state));
  }
}
