import type { Filter } from "../../audience/filter.js";
import { testsOf } from "../../audience/filter-segments.js";
import { saveSendFilter } from "../../store/sends/filters.js";
import type { AudienceRef } from "../people/audience.js";
import { type ProjectData, resolveFilter } from "../people/segments/catalog.js";

const IDENTIFIER = /(?:^|[._])(?:id|email|phone)$/i;

/** Keeps a send's filter, to say later whom it left out and why. One that names people would outlive their erasure. */
export async function keepFilter(data: ProjectData, sendId: string, audience: AudienceRef): Promise<void> {
  if (!("filter" in audience)) return;
  const filter = await resolveFilter(data, audience.filter);
  if (!namesPeople(filter)) await saveSendFilter(data.db, sendId, filter);
}

export function namesPeople(filter: Filter | undefined): boolean {
  return (filter ? testsOf(filter) : []).some((test) => {
    if ("event" in test) return namesPeople(test.event.where);
    if ("relationship" in test) return namesPeople(test.relationship.where);
    if (!("attribute" in test)) return false;
    const { field, operator, value } = test.attribute;
    return (IDENTIFIER.test(field) && operator !== "exists") || /[^\s,]@/.test(String(value));
  });
}
