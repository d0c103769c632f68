import { DearlyError } from "../core/errors.js";
import { filterToSql } from "./filter-sql.js";
import type { Filter } from "./filter.js";

const MAX_DEPTH = 10;
const MAX_TESTS = 1000;

/** The filter of a saved segment. It throws if there is none that can be used. */
export type FindSegment = (name: string) => Filter;

/** A filter's tests, without the and, or and not that join them. */
export function testsOf(filter: Filter): Filter[] {
  if ("and" in filter) return filter.and.flatMap(testsOf);
  if ("or" in filter) return filter.or.flatMap(testsOf);
  return "not" in filter ? testsOf(filter.not) : [filter];
}

export function segmentsIn(filter: Filter): string[] {
  return testsOf(filter).flatMap((test) => ("segment" in test ? test.segment : []));
}

/** Puts each saved segment's own filter in the place of its name. */
export function inlineSegments(whole: Filter, find: FindSegment): Filter {
  let tests = 0;
  function inline(filter: Filter, within: readonly string[]): Filter {
    if ("and" in filter) return { and: filter.and.map((part) => inline(part, within)) };
    if ("or" in filter) return { or: filter.or.map((part) => inline(part, within)) };
    if ("not" in filter) return { not: inline(filter.not, within) };
    if (!("segment" in filter)) {
      if (++tests <= MAX_TESTS) return filter;
      throw invalid(`With its segments, the filter has over ${MAX_TESTS} tests. Use "in" for a list of values.`);
    }
    const path = [...within, filter.segment];
    if (within.includes(filter.segment)) {
      const cycle = path.slice(path.indexOf(filter.segment)).join(" → ");
      throw invalid(`Segments form a cycle: ${cycle}. Take "in segment" out of one of them.`);
    }
    if (path.length > MAX_DEPTH) throw invalid(`Segments may lie ${MAX_DEPTH} deep within one another at most.`);
    return inline(find(filter.segment), path);
  }
  return inline(whole, []);
}

/** Throws what running the filter would, apart from the faults of its segments. */
export function checkFilter(filter: Filter): void {
  filterToSql(
    inlineSegments(filter, () => ({ all: true })),
    [],
  );
}

function invalid(message: string): DearlyError {
  return new DearlyError("invalid_input", message);
}
