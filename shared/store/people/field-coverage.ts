import { onlyRow, type Queryable } from "../database.js";

export interface FieldCoverage {
  /** How many people were looked at. */
  people: number;
  /** Whether there are older people too. */
  partial: boolean;
  /** Commonest first. */
  items: { key: string; missing: number }[];
}

const MOST_PEOPLE = 20_000;
const MOST_KEYS = 500;

/** How many of the newest people lack each attribute that prints as words or a number. Blank text is lacking, as in a template. */
export async function fieldCoverage(db: Queryable, most = MOST_PEOPLE): Promise<FieldCoverage> {
  return onlyRow(
    await db.rows<FieldCoverage>(
      String.raw`WITH newest AS (SELECT attributes FROM people ORDER BY id DESC LIMIT $1),
       total AS (SELECT count(*) AS people FROM newest),
       keys AS (
         SELECT key, (SELECT people FROM total) - count(*) AS missing FROM newest, jsonb_each(attributes)
         WHERE jsonb_typeof(value) IN ('string', 'number') AND value #>> '{}' ~ '\S'
         GROUP BY key ORDER BY 2, 1 LIMIT ${MOST_KEYS})
       SELECT people, EXISTS (SELECT FROM people OFFSET $1) AS partial,
         (SELECT coalesce(json_agg(keys ORDER BY missing, key), '[]') FROM keys) AS items
       FROM total`,
      [most],
    ),
  );
}
