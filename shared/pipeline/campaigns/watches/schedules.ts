import { isPaused } from "../../../store/campaigns/pauses.js";
import { countTriggerRun, insertTriggerRun } from "../../../store/campaigns/trigger-runs.js";
import { markRun, tryLockSchedule } from "../../../store/campaigns/watches.js";
import type { Queryable } from "../../../store/database.js";
import { pageOfPeople } from "../../../store/people/profiles.js";
import { conditionOf } from "../../people/segments/match.js";
import type { Dearly } from "../../runtime/open.js";
import { retryOnRace } from "../../runtime/races.js";
import { enter, journeyInput } from "../enter.js";
import { dueRun, runData } from "./cron.js";
import type { Watch, WatchRegistry } from "./registry.js";

const PAGE_SIZE = 5000;

/** Makes the runs that are due. Each commits with all of its journeys, so it happens once, whoever dies in it. */
export async function runSchedules(dearly: Dearly, registry: WatchRegistry): Promise<void> {
  if (!registry.has("schedule")) return;
  for (const { id } of (await registry.watches(dearly.db)).filter((watch) => runOf(watch) !== undefined)) {
    await retryOnRace(dearly.db, async (transaction) => {
      if (!(await tryLockSchedule(transaction, id))) return;
      // Another worker may have made the run since it was read.
      const watch = (await registry.watches(transaction)).find((one) => one.id === id);
      const runMs = watch && runOf(watch);
      // The runs of a paused campaign would pile up, and all go when it is resumed.
      if (!watch || runMs === undefined || (await isPaused(transaction, watch.campaign.name))) return;
      await startJourneys(dearly, transaction, watch, runMs);
      await markRun(transaction, id, runMs);
    });
  }
}

function runOf({ rule: { trigger }, since, now }: Watch): number | undefined {
  return trigger.type === "schedule" ? dueRun(trigger, since, now) : undefined;
}

async function startJourneys(
  dearly: Dearly,
  transaction: Queryable,
  { campaign, rule }: Watch,
  runMs: number,
): Promise<void> {
  if (!rule.filter) return;
  const trigger = runData(runMs);
  const run = { id: await insertTriggerRun(transaction, { campaign: campaign.name, trigger }), trigger };
  const condition = await conditionOf({ ...dearly, db: transaction }, rule.filter);
  let journeys = 0;
  for (let after: number | undefined = 0; after !== undefined;) {
    const ids = await pageOfPeople(transaction, condition, { after, size: PAGE_SIZE, hold: true });
    const inputs = ids.map((personId) => journeyInput({ personId }));
    journeys += await enter(dearly, transaction, { campaign, run }, inputs);
    after = ids[PAGE_SIZE - 1];
  }
  await countTriggerRun(transaction, run.id, journeys);
}
