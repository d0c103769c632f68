import type { Filter } from "../../audience/filter.js";
import { pageOfPeople } from "../../store/people/profiles.js";
import { findUpload } from "../../store/people/uploads.js";
import type { Dearly } from "../runtime/open.js";
import { conditionOf } from "./segments/match.js";

/** Reads no further than it must to tell. */
export async function matchesMoreThan(dearly: Dearly, filter: Filter, most: number): Promise<boolean> {
  const condition = await conditionOf(dearly, filter);
  return (await pageOfPeople(dearly.db, condition, { after: 0, size: most + 1 })).length > most;
}

/** Zero for an upload that is not there. */
export async function bytesOfUpload({ db }: Dearly, id: string): Promise<number> {
  return (await findUpload(db, id))?.bytes ?? 0;
}
