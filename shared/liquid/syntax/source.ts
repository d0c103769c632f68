import type { CompileOptions } from "../options.js";
import type { Position, Problem, ProblemCode } from "../problems.js";

type Placing = Omit<CompileOptions, "escape">;

/** The text of a template, and where it lies in its author's file. */
export class Source {
  #lineStarts: number[] | undefined;

  /** An `anonymous` source came from data, so its problems are shown at the place that ran it. */
  constructor(
    readonly text: string,
    readonly placing: Placing = {},
    readonly anonymous = false,
  ) {}

  /** Where an offset lies in this text itself, counted from 0. */
  lineAt(offset: number): { index: number; start: number } {
    const starts = (this.#lineStarts ??= [0, ...Array.from(this.text.matchAll(/\r\n?|\n/g), endOfMatch)]);
    let low = 0;
    for (let high = starts.length - 1; low < high;) {
      const middle = (low + high + 1) >> 1;
      if ((starts[middle] ?? 0) <= offset) low = middle;
      else high = middle - 1;
    }
    return { index: low, start: starts[low] ?? 0 };
  }

  locate(offset: number): Omit<Position, "length"> {
    const { file, line = 1, column = 1, locate } = this.placing;
    const named = file === undefined ? {} : { file };
    if (locate) return { ...named, ...locate(offset) };
    const { index, start } = this.lineAt(offset);
    return { ...named, line: line + index, column: offset - start + (index === 0 ? column : 1) };
  }
}

function endOfMatch(match: RegExpExecArray): number {
  return match.index + match[0].length;
}

/** A stretch of a template. */
export class Site {
  #position: Position | undefined;

  constructor(
    readonly source: Source,
    readonly start: number,
    readonly end: number,
  ) {}

  get text(): string {
    return this.source.text.slice(this.start, this.end);
  }

  get position(): Position {
    return (this.#position ??= { ...this.source.locate(this.start), length: Math.max(1, this.end - this.start) });
  }

  through(last: Site): Site {
    return new Site(this.source, this.start, last.end);
  }
}

/** A problem that still knows its source, so that its line can be quoted. It is thrown to abandon one tag. */
export class Fault {
  constructor(
    readonly code: ProblemCode,
    readonly site: Site,
    readonly message: string,
    readonly hint?: string,
    readonly path?: string,
  ) {}

  toProblem(): Problem {
    const problem: Problem = { code: this.code, message: this.message, ...this.site.position };
    if (this.hint !== undefined) problem.hint = this.hint;
    if (this.path !== undefined) problem.path = this.path;
    return problem;
  }
}

export function syntaxFault(site: Site, message: string, hint?: string): Fault {
  return new Fault("syntax_error", site, message, hint);
}

/** More than anyone reads. It bounds the time and memory that a hopeless template or list can take. */
export const MAX_FAULTS = 1000;
