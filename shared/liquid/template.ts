import { inspectUnit, summarize } from "./analysis/inspect.js";
import type { Library, Unit } from "./compile/library.js";
import { limitFault } from "./limits.js";
import type { Analysis, Data, Inspection, Outcome, RenderOptions, Template } from "./options.js";
import { BadValue } from "./problems.js";
import { State } from "./render/state.js";
import { failure, toError } from "./report.js";
import { Fault, type Site } from "./syntax/source.js";

const NOTHING = Object.freeze({});

export class CompiledTemplate implements Template {
  readonly #library: Library;
  readonly #unit: Unit;
  readonly #start: Site;

  constructor(library: Library, unit: Unit) {
    this.#library = library;
    this.#unit = unit;
    this.#start = unit.start;
  }

  render(data?: Data, options?: RenderOptions): string {
    const result = this.#run(data, options);
    if (typeof result !== "string") throw toError(result);
    return result;
  }

  tryRender(data?: Data, options?: RenderOptions): Outcome<string> {
    const result = this.#run(data, options);
    return typeof result === "string" ? { ok: true, value: result } : failure(result);
  }

  analyze(): Analysis {
    return summarize(this.inspect());
  }

  inspect(): Inspection {
    return inspectUnit(this.#unit, this.#library);
  }

  #run(data: Data | undefined, options: RenderOptions | undefined): string | Fault[] {
    const state = new State(this.#library, data ?? NOTHING, options ?? NOTHING, this.#start);
    try {
      this.#unit.run(state);
      state.checkOutput();
    } catch (error) {
      // Outside of a filter or an output, only a lazy value or a comparison can refuse a value.
      const last =
        error instanceof BadValue
          ? new Fault("bad_value", state.caller, `A value ${error.reason}`, error.hint)
          : limitFault(error, state.caller);
      return [...(state.faults?.values() ?? []), last];
    }
    return state.faults ? [...state.faults.values()] : state.output.finish();
  }
}
