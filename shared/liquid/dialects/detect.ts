import { Liquid } from "../index.js";
import type { LiquidOptions, PartialSource } from "../options.js";
import type { Problem } from "../problems.js";
import { type DialectName, dialectNames } from "./names.js";
import { suppliesPath } from "./registry.js";
import { familiarity } from "./roots.js";

export interface DialectFit {
  dialect: DialectName;
  /** Every source compiles in it. */
  fits: boolean;
  /** Why it does not fit. */
  problems: Problem[];
}

type Additions = Pick<LiquidOptions, "filters" | "tags">;

function tryDialect(
  dialect: DialectName,
  sources: readonly PartialSource[],
  additions: Additions,
): DialectFit & { signs: number } {
  // Whether a snippet exists says nothing about the dialect.
  const liquid = new Liquid({ ...additions, dialect, partials: () => "" });
  const problems: Problem[] = [];
  let signs = 0;
  for (const { source, file } of sources) {
    const compiled = liquid.tryCompile(source, { file });
    if (!compiled.ok) problems.push(...compiled.problems);
    for (const { path } of compiled.ok ? compiled.value.inspect().references : []) {
      signs += suppliesPath(dialect, path) ? 2 : familiarity(dialect, path);
    }
  }
  return { dialect, fits: problems.length === 0, problems, signs };
}

/**
 * Tries a template's texts in every dialect. Those that fit come first, led by the ones that know most of the names
 * that it reads; the rest follow, the nearest first.
 */
export function detectDialects(sources: readonly (string | PartialSource)[], additions: Additions = {}): DialectFit[] {
  const texts = sources.map((source) => (typeof source === "string" ? { source } : source));
  return dialectNames
    .map((dialect) => tryDialect(dialect, texts, additions))
    .sort((a, b) => a.problems.length - b.problems.length || b.signs - a.signs)
    .map(({ signs, ...fit }) => fit);
}
