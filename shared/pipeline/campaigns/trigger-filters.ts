import type { Filter } from "../../audience/filter.js";
import { checkFilter, segmentsIn } from "../../audience/filter-segments.js";
import type { Problem } from "../../core/problems.js";
import { countUnreadableDates } from "../../store/campaigns/trigger-dates.js";
import { dearlyIdOf } from "../people/find.js";
import { loadSegments, type Segments } from "../people/segments/catalog.js";
import { problemOf } from "../people/segments/compile.js";
import { unpublishSegment } from "../people/segments/manage.js";
import type { Dearly } from "../runtime/open.js";
import { catalogOf } from "./catalog.js";
import type { Campaign, Trigger } from "./types.js";

/** The filter by which a trigger chooses its people, if it has one. */
export function filterOfTrigger(trigger: Trigger): Filter | undefined {
  if (trigger.type === "segment") return { segment: trigger.segment };
  return "audience" in trigger ? trigger.audience : undefined;
}

/** These do not stop a campaign from compiling, since the journeys under way have no more need of its filter. */
export async function filterProblems(
  { trigger, filterPlace }: Campaign,
  load: () => Promise<Segments>,
): Promise<Problem[]> {
  const filter = filterOfTrigger(trigger);
  if (!filter) return [];
  try {
    checkFilter(filter);
  } catch (error) {
    return [problemOf(error, filterPlace)];
  }
  return segmentsIn(filter).length === 0 ? [] : (await load()).problemsIn(filter, filterPlace);
}

/** What keeps a running campaign's trigger from reaching people. */
export async function triggerProblems(dearly: Dearly, campaign: Campaign): Promise<Problem[]> {
  const { name, trigger, filterPlace } = campaign;
  if (trigger.type !== "date") return filterProblems(campaign, () => loadSegments(dearly));
  const { count, personId } = await countUnreadableDates(dearly.db, name);
  if (count === 0) return [];
  const who =
    count === 1 ? dearlyIdOf(personId) : `${count.toLocaleString("en")} people, such as ${dearlyIdOf(personId)},`;
  const message = `The ${trigger.attribute} of ${who} is not a date, so it starts no journey`;
  return [{ code: "bad_value", message, hint: "Store it as year-month-day, or as a Unix time.", ...filterPlace }];
}

/** Withdraws a published segment, and with `file` deletes its file, unless a campaign or another segment uses it. */
export async function withdrawSegment(dearly: Dearly, name: string, options: { file?: boolean } = {}): Promise<void> {
  const users = (await catalogOf(dearly).current(dearly.db)).filter(({ campaign }) => {
    const filter = campaign && filterOfTrigger(campaign.trigger);
    return filter && segmentsIn(filter).includes(name);
  });
  await unpublishSegment(
    dearly,
    name,
    users.map((user) => `the campaign ${user.name}`),
    options,
  );
}
