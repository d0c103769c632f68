import type { Filter } from "../../../audience/filter.js";
import { testsOf } from "../../../audience/filter-segments.js";
import { FilterSql } from "../../../audience/filter-sql.js";
import { filterInWords } from "../../../audience/filter-words.js";
import { testPerson } from "../../../store/people/matches.js";
import type { Dearly } from "../../runtime/open.js";
import { dearlyIdOf, noSuchPerson, type PersonRef, requirePerson } from "../find.js";
import { loadSegments } from "./catalog.js";
import { clockOf } from "./match.js";

export interface TestResult {
  /** In words. It starts with "not" where the filter wants its opposite. */
  test: string;
  passed: boolean;
  /** Whether its failing is a reason that the person does not match. */
  decisive: boolean;
  /** The attribute's value, or how many times they did it. Null if there is none. */
  found: unknown;
  /** The saved segment whose file has the test. */
  segment: string | null;
}

export interface Explanation {
  /** Their dearly_id. */
  person: string;
  matches: boolean;
  tests: TestResult[];
}

/** Says whether a person matches a filter, and which tests kept them out. */
export async function explainFilter(dearly: Dearly, filter: Filter, ref: PersonRef): Promise<Explanation> {
  const segments = await loadSegments(dearly);
  const tests = testsOf(segments.inline(filter));
  const { id } = await requirePerson(dearly.db, ref);
  const sql = new FilterSql(clockOf(dearly.project));
  const tested = await testPerson(dearly.db, id, {
    conditions: tests.map((test) => sql.condition(test)),
    found: tests.map((test) => sql.found(test)),
    values: sql.values,
  });
  if (!tested) throw noSuchPerson(ref);
  const { holds, found } = tested;

  /** `wanted` is false under an odd number of nots. */
  function judge(part: Filter, wanted: boolean, segment: string | null): { passed: boolean; tests: TestResult[] } {
    if ("not" in part) return judge(part.not, !wanted, segment);
    if ("segment" in part) return judge(segments.filterOf(part.segment), wanted, part.segment);
    if (!("and" in part || "or" in part)) {
      const place = tests.indexOf(part);
      const passed = holds[place] === wanted;
      const test = filterInWords(wanted ? part : { not: part });
      return { passed, tests: [{ test, passed, decisive: !passed, found: found[place], segment }] };
    }
    const parts = ("and" in part ? part.and : part.or).map((inner) => judge(inner, wanted, segment));
    const passed = parts["and" in part === wanted ? "every" : "some"]((inner) => inner.passed);
    const results = parts.flatMap((inner) => inner.tests);
    return { passed, tests: passed ? results.map((result) => ({ ...result, decisive: false })) : results };
  }

  const { passed, tests: results } = judge(filter, true, null);
  return { person: dearlyIdOf(id), matches: passed, tests: results };
}
