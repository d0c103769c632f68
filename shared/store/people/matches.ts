import { onlyRow, type Queryable } from "../database.js";

/** SQL that was written from filters, over `people p`. */
export interface FilterQuery {
  /** Its FROM and WHERE. */
  people: string;
  conditions: readonly string[];
  values: readonly unknown[];
}

/** How many people meet each condition, in one reading of the tables. */
export async function countMatches(db: Queryable, { people, conditions, values }: FilterQuery): Promise<number[]> {
  const sql =
    conditions.length === 1
      ? `SELECT json_build_array(count(*)) AS counts ${people} AND ${conditions.join()}`
      : `SELECT to_json(ARRAY[${conditions.map((one) => `count(*) FILTER (WHERE ${one})`).join(", ")}]) AS counts ${people}`;
  return onlyRow(await db.rows<{ counts: number[] }>(sql, values)).counts;
}

/** Whether one person meets each condition, and the value of each JSON expression in `found`. */
export async function testPerson(
  db: Queryable,
  personId: number,
  { conditions, found, values }: Omit<FilterQuery, "people"> & { found: readonly string[] },
): Promise<{ holds: boolean[]; found: unknown[] } | undefined> {
  const [tested] = await db.rows<{ holds: boolean[]; found: unknown[] }>(
    `SELECT ARRAY[${conditions.join(", ")}] AS holds, to_json(ARRAY[${found.join(", ")}]) AS found
     FROM people p WHERE p.id = $${values.length + 1}`,
    [...values, personId],
  );
  return tested;
}
