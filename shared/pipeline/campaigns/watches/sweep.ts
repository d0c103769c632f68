import type { Filter } from "../../../audience/filter.js";
import { testsOf } from "../../../audience/filter-segments.js";
import { HOUR, SECOND } from "../../../core/duration.js";
import { markSwept } from "../../../store/campaigns/watches.js";
import type { Queryable } from "../../../store/database.js";
import { pageOfPeople } from "../../../store/people/profiles.js";
import type { Dearly } from "../../runtime/open.js";
import { checkPeople } from "./check-people.js";
import type { Watch } from "./registry.js";

const PAGE_SIZE = 10_000;
/** A sweep takes up at most a fifth of one connection. */
const REST_PER_WORK = 4;
/** Where time plays no part, a sweep only finds what no change announced, such as events that retention deleted. */
const BETWEEN_SWEEPS_MS = { timed: 10 * SECOND, untimed: HOUR };

/** Checks the next page of everyone, which finds those whom time alone has moved. Needs the watches' lock. */
export async function sweepPage(dearly: Dearly, transaction: Queryable, watches: readonly Watch[]): Promise<void> {
  const due = watches.filter(({ sweepAt, now }) => sweepAt <= now);
  if (due.length === 0) return;
  const began = performance.now();
  // The watch that is furthest behind goes first, and takes the others along as it reaches them.
  const after = Math.min(...due.map(({ sweptTo }) => sweptTo));
  const ids = await pageOfPeople(transaction, { sql: "true", values: [] }, { after, size: PAGE_SIZE });
  const last = ids[PAGE_SIZE - 1];
  const swept = due.filter(({ sweptTo }) => sweptTo < (last ?? Infinity));
  await checkPeople(dearly, transaction, swept, ids);

  const restMs = (performance.now() - began) * (REST_PER_WORK + 1);
  for (const { id, sweptTo, rule } of due) {
    const betweenMs = BETWEEN_SWEEPS_MS[dependsOnTime(rule.filter) ? "timed" : "untimed"];
    if (last === undefined) await markSwept(transaction, id, 0, Math.max(restMs, betweenMs));
    else await markSwept(transaction, id, Math.max(sweptTo, last), restMs);
  }
}

function dependsOnTime(filter: Filter | undefined): boolean {
  return (filter ? testsOf(filter) : []).some((test) => {
    if ("attribute" in test) return ["within", "within_next", "older_than"].includes(test.attribute.operator);
    if ("message" in test) return test.message.within !== undefined;
    if ("event" in test) return test.event.within !== undefined || dependsOnTime(test.event.where);
    return "relationship" in test && dependsOnTime(test.relationship.where);
  });
}
