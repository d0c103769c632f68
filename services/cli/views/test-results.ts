import type { TestResult } from "../../../shared/pipeline/people/segments/explain.js";
import { shortened } from "../terminal/format.js";
import { dim, indented, MARKS, table, type Text } from "../terminal/text.js";

/** A filter's tests for one person. Each that comes from a segment other than `own` says so. */
export function testLines(tests: readonly TestResult[], own: string | null = null): Text[] {
  const row = ({ test, passed, decisive, found, segment }: TestResult): Text[] => [
    [passed ? MARKS.ok : decisive ? MARKS.failed : MARKS.skipped, " ", test],
    dim([found === null ? "" : `found ${shortened(JSON.stringify(found), 40)}`, segment !== own && ` (in ${segment})`]),
  ];
  return indented(table(tests.map(row)));
}
