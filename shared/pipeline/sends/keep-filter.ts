import type { Filter } from "../../audience/filter.js";
import { segmentsIn, testsOf } from "../../audience/filter-segments.js";
import type { Queryable } from "../../store/database.js";
import { findSendFilter, saveSendFilter } from "../../store/sends/filters.js";
import type { AudienceRef } from "../people/audience.js";
import { type ProjectData, resolveFilter } from "../people/segments/catalog.js";

const IDENTIFIER = /(?:^|[._])(?:id|email|phone)$/i;

/** A send's notes have its filter as it was chosen. Saved segments change, so one that names any is also kept spelt out. */
export async function keepFilter(data: ProjectData, sendId: string, audience: AudienceRef): Promise<void> {
  if (!("filter" in audience) || segmentsIn(audience.filter).length === 0) return;
  const filter = await resolveFilter(data, audience.filter);
  if (!namesPeople(filter)) await saveSendFilter(data.db, sendId, filter);
}

/** The filter that chose a send's people, with its segments as they were then. Nothing if that was not kept. */
export async function filterOfSend(db: Queryable, sendId: string): Promise<Filter | undefined> {
  const filter = await findSendFilter<Filter>(db, sendId);
  return filter && segmentsIn(filter).length === 0 ? filter : undefined;
}

/** Such a filter is not kept, since it would outlive their erasure. */
export function namesPeople(filter: Filter | undefined): boolean {
  return (filter ? testsOf(filter) : []).some((test) => {
    if ("event" in test) return namesPeople(test.event.where);
    if ("relationship" in test) return namesPeople(test.relationship.where);
    if (!("attribute" in test)) return false;
    const { field, operator, value } = test.attribute;
    return (IDENTIFIER.test(field) && operator !== "exists") || /[^\s,]@/.test(String(value));
  });
}
