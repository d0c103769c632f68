import { findDuePeople } from "../../../store/campaigns/trigger-dates.js";
import { takeChangedPeople, tryLockWatches } from "../../../store/campaigns/watches.js";
import type { Queryable } from "../../../store/database.js";
import type { Dearly } from "../../runtime/open.js";
import { retryOnRace } from "../../runtime/races.js";
import { repeat } from "../../runtime/timing.js";
import { checkPeople } from "./check-people.js";
import { makeReady, WatchRegistry } from "./registry.js";
import { runSchedules } from "./schedules.js";
import { sweepPage } from "./sweep.js";

const POLL_MS = 500;
const PEOPLE_AT_ONCE = 5000;

/** Starts the journeys of segment, date and schedule triggers until it is stopped. Any number of processes may run one. */
export function startWatching(dearly: Dearly): { stop(): Promise<void> } {
  const { db, log } = dearly;
  const registry = new WatchRegistry(dearly);

  async function watchPeople(signal: AbortSignal): Promise<void> {
    do await registry.refresh({ mayEnd: true });
    while (
      !signal.aborted &&
      registry.has("segment", "date") &&
      (await retryOnRace(db, (transaction) => takeTurn(dearly, transaction, registry)))
    );
  }

  const people = repeat({ name: "Watching segments and dates", everyMs: POLL_MS, log }, watchPeople);
  // A run for a million people takes a while, which crossings must not wait for.
  const schedules = repeat({ name: "Running schedules", everyMs: POLL_MS, log }, () => runSchedules(dearly, registry));
  return { stop: async () => void (await Promise.all([people.stop(), schedules.stop()])) };
}

/** Does a bounded part of each kind of work, and says whether there is more. */
async function takeTurn(dearly: Dearly, transaction: Queryable, registry: WatchRegistry): Promise<boolean> {
  if (!(await tryLockWatches(transaction))) return false;
  const watches = (await registry.watches(transaction)).filter(({ rule }) => rule.trigger.type !== "schedule");
  const ready = watches.filter((watch) => watch.ready);
  const unready = watches.find((watch) => !watch.ready);

  // Changes are left for a worker that has a use for them.
  const changed = ready.length === 0 ? [] : await takeChangedPeople(transaction, PEOPLE_AT_ONCE);
  await checkPeople(dearly, transaction, ready, [...new Set(changed)]);
  let hasMore = changed.length === PEOPLE_AT_ONCE;
  for (const watch of ready.filter(({ rule }) => rule.trigger.type === "date")) {
    const due = await findDuePeople(transaction, watch.id, watch.now, PEOPLE_AT_ONCE);
    await checkPeople(dearly, transaction, [watch], due);
    hasMore ||= due.length === PEOPLE_AT_ONCE;
  }
  await sweepPage(dearly, transaction, ready);
  if (unready) await makeReady(transaction, unready);
  return hasMore || unready !== undefined;
}
