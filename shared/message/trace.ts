import type { Channel } from "../core/vocabulary.js";
import { Trace, type TracePoint } from "../liquid/trace.js";
import { compileTemplate } from "./compile.js";
import type { CompileOptions } from "./options.js";
import type { CompiledTemplate, TemplateSource } from "./types.js";

/** What one message's render did. */
export class MessageTrace extends Trace {
  /** The translation, or "" for the default text. */
  locale = "";
  /** The data paths that a fallback stood in for. */
  readonly fallbacks: string[] = [];

  /** The same for all whose message is made of the same pieces of the template. */
  pathKey(): string {
    let key = this.locale;
    const { branches, fallbacks } = this;
    for (const { id } of branches.length > 1 ? branches.sort((a, b) => a.id - b.id) : branches) key += ` ${id}`;
    return fallbacks.length === 0 ? key : `${key} ${this.fallbacksUsed().join()}`;
  }

  /** Sorted, with `[]` for any item of a list. */
  fallbacksUsed(): string[] {
    return [...new Set(this.fallbacks.map(anyItem))].sort();
  }
}

export function anyItem(path: string): string {
  return path.includes("[") ? path.replace(/\[-?\d+\]/g, "[]") : path;
}

export interface TracedTemplate extends CompiledTemplate {
  /** By channel, each at its place in the author's own file. */
  readonly branches: ReadonlyMap<Channel, ReadonlySet<TracePoint>>;
}

/** Compiles a copy of a template that fills in the `trace` of each input. It renders the same messages. */
export async function compileTraced(source: TemplateSource, options: CompileOptions): Promise<TracedTemplate> {
  const branches = new Map<Channel, Set<TracePoint>>();
  const byPlace = new Map<string, TracePoint>();
  let points = 0;

  const tracer: CompileOptions["tracer"] = (channel, kind, position, text) => {
    const point = { ...position, id: points++, text: text.replace(/\s+/g, " ").trim() };
    // Each use of a snippet may print other data.
    if (kind === "output") return point;
    // One branch is compiled again for each locale, and for each use of its snippet.
    const place = `${point.file}:${point.line}:${point.column}`;
    const branch = byPlace.get(place) ?? point;
    byPlace.set(place, branch);
    branches.set(channel, (branches.get(channel) ?? new Set()).add(branch));
    return branch;
  };
  return { ...(await compileTemplate(source, { ...options, tracer })), branches };
}
