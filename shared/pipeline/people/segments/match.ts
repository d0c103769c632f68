import type { Filter } from "../../../audience/filter.js";
import type { Clock } from "../../../audience/filter-attributes.js";
import { filterToSql, JoinedFilterSql } from "../../../audience/filter-sql.js";
import type { Project } from "../../../config/project.js";
import { countMatches } from "../../../store/people/matches.js";
import { type Condition, listPeople, type StoredPerson } from "../../../store/people/people.js";
import type { Dearly } from "../../runtime/open.js";
import { type ProjectData, resolveFilter } from "./catalog.js";

export function clockOf({ timezone }: Project, now = Date.now()): Clock {
  return { now, zone: timezone };
}

/** The SQL that chooses a filter's people, as of now. */
export function conditionOf(data: ProjectData, filter: Filter): Promise<Condition> {
  return narrowed(data, { sql: "true", values: [] }, filter);
}

/** Those who meet a condition and match a filter too. */
export async function narrowed(data: ProjectData, condition: Condition, filter: Filter): Promise<Condition> {
  const values = [...condition.values];
  return {
    sql: `(${condition.sql}) AND ${filterToSql(await resolveFilter(data, filter), values, clockOf(data.project))}`,
    values,
  };
}

/** Counts the people of filters whose segments are inlined. */
export async function countEach({ project, db }: ProjectData, filters: readonly Filter[]): Promise<number[]> {
  if (filters.length === 0) return [];
  const sql = new JoinedFilterSql(clockOf(project));
  const conditions = filters.map((filter) => sql.condition(filter));
  return countMatches(db, { conditions, people: sql.people(), values: sql.values });
}

/** How many stored people match a filter, and the newest few. */
export async function matchPeople(
  dearly: Dearly,
  filter: Filter,
  examples: number,
): Promise<{ count: number; examples: StoredPerson[] }> {
  const inlined = await resolveFilter(dearly, filter);
  const [count = 0] = await countEach(dearly, [inlined]);
  // Asking for more than there are would test everyone.
  const limit = Math.min(count, examples);
  return {
    count,
    examples: limit === 0 ? [] : await listPeople(dearly.db, await conditionOf(dearly, inlined), { limit }),
  };
}
