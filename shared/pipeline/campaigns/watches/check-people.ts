import { isDeepStrictEqual } from "node:util";
import { readTime } from "../../../audience/filter-dates.js";
import { JoinedFilterSql } from "../../../audience/filter-sql.js";
import { groupBy } from "../../../core/lists.js";
import type { JourneyInput } from "../../../store/campaigns/journeys.js";
import { recordCrossings } from "../../../store/campaigns/segment-members.js";
import { type DateState, findDates, saveDates } from "../../../store/campaigns/trigger-dates.js";
import type { Queryable } from "../../../store/database.js";
import { zoneOf } from "../../people/local-time.js";
import type { Dearly } from "../../runtime/open.js";
import { enter, journeyInput } from "../enter.js";
import { planDate } from "./dates.js";
import type { Watch } from "./registry.js";
import type { DateTrigger } from "./trigger.js";

/**
 * Starts the journeys that these people are due. What was found commits with them, so each crossing and each date
 * starts one journey, however often a person is checked. Needs the watches' lock.
 */
export async function checkPeople(
  dearly: Dearly,
  transaction: Queryable,
  watches: readonly Watch[],
  personIds: readonly number[],
): Promise<void> {
  if (personIds.length === 0) return;
  await checkSegments(dearly, transaction, watches, personIds);
  for (const watch of watches) {
    const { trigger } = watch.rule;
    if (trigger.type === "date") await checkDates(dearly, transaction, { ...watch, trigger }, personIds);
  }
}

/** One query tests every segment, so a person's events are read once. */
async function checkSegments(
  dearly: Dearly,
  transaction: Queryable,
  all: readonly Watch[],
  personIds: readonly number[],
): Promise<void> {
  const watches = all.flatMap(({ rule: { trigger, filter, zone }, ...watch }) =>
    trigger.type === "segment" && filter ? { ...watch, trigger, filter, zone } : [],
  );
  const [first] = watches;
  if (!first) return;
  const sql = new JoinedFilterSql(first);
  const conditions = watches.map(({ filter }) => sql.condition(filter));
  const among = sql.bind(personIds, "bigint[]");
  const query = { conditions, people: sql.people((column) => `${column} = ANY (${among})`), values: sql.values };
  const ids = watches.map(({ id }) => id);
  const crossings = groupBy(await recordCrossings(transaction, ids, query), ({ watchId, on }) => `${watchId} ${on}`);
  for (const { id, campaign, trigger } of watches) {
    const people = crossings.get(`${id} ${trigger.on}`) ?? [];
    const inputs = people.map(({ personId }) => journeyInput({ personId, trigger: { segment: trigger.segment } }));
    await enter(dearly, transaction, { campaign }, inputs);
  }
}

async function checkDates(
  dearly: Dearly,
  transaction: Queryable,
  watch: Watch & { trigger: DateTrigger },
  personIds: readonly number[],
): Promise<void> {
  const { id, campaign, trigger } = watch;
  const changed: DateState[] = [];
  const inputs: JourneyInput[] = [];
  for (const { value, timezone, ...before } of await findDates(transaction, { id, ...trigger }, personIds)) {
    const { personId, fired } = before;
    const time = readTime(value);
    const { due, nextMs } = planDate(trigger, { time, fired, zone: zoneOf(dearly.project, { timezone }).zone }, watch);
    const after = { personId, dueMs: nextMs, fired: due?.keys ?? fired, unreadable: value !== null && !time };
    if (!isDeepStrictEqual(before, after)) changed.push(after);
    if (due) inputs.push(journeyInput({ personId, trigger: due.data }));
  }
  await saveDates(transaction, id, changed);
  await enter(dearly, transaction, { campaign }, inputs);
}
