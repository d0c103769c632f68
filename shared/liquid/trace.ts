import type { Position } from "./problems.js";
import type { Origin } from "./render/scope.js";
import type { Evaluate, Statement } from "./syntax/ast.js";
import type { Section } from "./syntax/parser.js";
import type { Site } from "./syntax/source.js";
import { Moment } from "./dates/moment.js";
import { Markup } from "./values/markup.js";
import { isNumeric, numberText } from "./values/numbers.js";

// Tracing is compiled in only where an engine has a tracer, so any other render pays nothing for it.

/** A branch, or an expression that prints. */
export interface TracePoint extends Position {
  id: number;
  /** As it is written. */
  text: string;
  /** The data path that an expression starts with, once it has printed. Null if it has none. */
  path?: string | null;
}

/** Names the points of a template while it is compiled. */
export type Tracer = (kind: "branch" | "output", position: Position, text: string) => TracePoint;

/** What one render did. */
export class Trace {
  /** Each once, however often a loop came by. */
  readonly branches: TracePoint[] = [];
  /** `values` has what each printed, before escaping. */
  readonly outputs: TracePoint[] = [];
  readonly values: string[] = [];
}

const BRANCHING_TAGS = new Set(["if", "unless", "case", "for", "tablerow"]);

/** Has each part of a block note that it was entered. */
export function traceBranches(sections: readonly Section[], tracer: Tracer): void {
  const opener = sections[0]?.tag;
  if (!opener || !BRANCHING_TAGS.has(opener.name) || opener.site.source.anonymous) return;
  for (const { tag, body } of sections) {
    // An else says nothing by itself.
    const text = tag.name === "else" || tag.name === "when" ? `${opener.site.text} … ${tag.site.text}` : tag.site.text;
    body.unshift(entering(tag.site, text, tracer));
  }
}

function entering(site: Site, text: string, tracer: Tracer): Statement {
  return {
    blank: true,
    compile(compiler) {
      const branch = tracer("branch", site.position, text);
      // It must not bring a render nearer to its limit of steps.
      compiler.weight--;
      return ({ trace }) => {
        if (trace && !trace.branches.includes(branch)) trace.branches.push(branch);
      };
    },
  };
}

/** Has an expression note each value that it gives to be printed. */
export function traceOutput(evaluate: Evaluate, site: Site, origin: Origin, tracer: Tracer): Evaluate {
  if (site.source.anonymous) return evaluate;
  const output = tracer("output", site.position, site.text);
  return (state) => {
    const value = evaluate(state);
    const { trace } = state;
    const text = textOf(value);
    if (!trace || text === undefined) return value;
    if (output.path === undefined) output.path = origin(state) ?? null;
    trace.outputs.push(output);
    trace.values.push(text);
    return value;
  };
}

/** Only what can be spelled without side effects, which a lazy value cannot. */
function textOf(value: unknown): string | undefined {
  if (typeof value === "string") return value;
  if (isNumeric(value)) return numberText(value);
  return typeof value === "boolean" || value instanceof Markup || value instanceof Moment ? String(value) : undefined;
}
