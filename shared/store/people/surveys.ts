import { onlyRow, type Queryable } from "../database.js";

// What the stored data looks like, for warnings about filters.

/** The rows that a filter's attribute tests look at, under the aliases that its SQL uses. */
export type Subject = { scope: "person" } | { scope: "event" | "object"; name: string };

/** Where in those rows a value is. */
export interface Place {
  column: string;
  path: readonly string[];
}

export interface Spelling {
  value: string;
  count: number;
}

/** Suggestions come from so many of the newest rows. */
const SAMPLE = 5000;
const SAMPLE_OF_NAMES = 200_000;
const SAMPLE_OF_VALUES = 100_000;
const MOST_VALUES = 8;
const MOST_SPELLINGS = 5;

const ROWS = {
  person: { rows: "people p WHERE $1::text IS NULL", id: "p.id" },
  event: { rows: "events e WHERE e.name = $1", id: "e.id" },
  object: { rows: "relationships r JOIN objects o ON o.id = r.object_id WHERE o.type = $1", id: "o.id" },
};

const nameOf = (subject: Subject): string | null => ("name" in subject ? subject.name : null);

export async function hasAny(db: Queryable, subject: Subject, place?: Place): Promise<boolean> {
  const sql = `SELECT FROM ${ROWS[subject.scope].rows} ${place ? `AND ${place.column} #> $2 IS NOT NULL` : ""} LIMIT 1`;
  return (await db.rows(sql, [nameOf(subject), ...(place ? [place.path] : [])])).length > 0;
}

/** The names of recent events, or the types of recent objects. */
export async function recentNames(db: Queryable, scope: "event" | "object"): Promise<string[]> {
  const source = scope === "event" ? "name FROM events" : "type AS name FROM objects";
  const sql = `SELECT DISTINCT name FROM (SELECT ${source} ORDER BY id DESC LIMIT ${SAMPLE_OF_NAMES}) recent`;
  return (await db.rows<{ name: string }>(sql)).map(({ name }) => name);
}

/** The dotted paths, down to two keys, that recent rows have in a column. */
export async function recentPaths(db: Queryable, subject: Subject, column: string): Promise<string[]> {
  const { rows, id } = ROWS[subject.scope];
  const found = await db.rows<{ path: string }>(
    `SELECT DISTINCT unnest(ARRAY[key, concat_ws('.', key, inner_key)]) AS path
     FROM (SELECT ${column}::jsonb AS data FROM ${rows} ORDER BY ${id} DESC LIMIT ${SAMPLE}) recent
     CROSS JOIN jsonb_each(data)
     LEFT JOIN jsonb_object_keys(CASE WHEN jsonb_typeof(value) = 'object' THEN value END) inner_key ON true`,
    [nameOf(subject)],
  );
  return found.map(({ path }) => path);
}

/** The stored values that differ from one of the texts only in case, commonest first. */
export function otherSpellings(db: Queryable, subject: Subject, place: Place, texts: string[]): Promise<Spelling[]> {
  const value = `(${place.column} #>> $2)`;
  return db.rows(
    `SELECT ${value} AS value, count(*) FROM ${ROWS[subject.scope].rows}
       AND lower(${value}) IN (SELECT lower(unnest($3::text[]))) AND ${value} <> ALL ($3)
     GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT ${MOST_SPELLINGS}`,
    [nameOf(subject), place.path, texts],
  );
}

/** The commonest short values of an attribute among the newest people. None where everyone has their own. */
export function commonValues(db: Queryable, path: readonly string[]): Promise<Spelling[]> {
  return db.rows(
    `WITH counted AS (
       SELECT stored #>> '{}' AS value, count(*)
       FROM (SELECT attributes #> $1 AS stored FROM people ORDER BY id DESC LIMIT ${SAMPLE_OF_VALUES}) recent
       WHERE jsonb_typeof(stored) IN ('string', 'number', 'boolean') AND length(stored #>> '{}') <= 100 GROUP BY 1)
     SELECT * FROM counted WHERE count > 1 OR (SELECT count(*) FROM counted) <= ${MOST_VALUES}
     ORDER BY count DESC, value LIMIT ${MOST_VALUES}`,
    [path],
  );
}

export function otherEventSpellings(db: Queryable, name: string): Promise<Spelling[]> {
  return db.rows(
    `SELECT name AS value, count(DISTINCT person_id) FROM events WHERE lower(name) = lower($1) AND name <> $1
     GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT ${MOST_SPELLINGS}`,
    [name],
  );
}

/** How many of the values there are no times, with one of them. */
export async function unreadableTimes(db: Queryable, subject: Subject, place: Place): Promise<Spelling> {
  const value = `(${place.column} #>> $2)`;
  const sql = `SELECT min(left(${value}, 40)) AS value, count(*) FROM ${ROWS[subject.scope].rows}
    AND ${value} <> '' AND dearly_time(${value}, 0, false) IS NULL`;
  return onlyRow(await db.rows<Spelling>(sql, [nameOf(subject), place.path]));
}

export async function sentTemplateNames(db: Queryable): Promise<string[]> {
  const sql = `SELECT name FROM template_versions v WHERE EXISTS (SELECT FROM sends WHERE version_id = v.id)
    UNION SELECT unnest(templates) FROM send_tests`;
  return (await db.rows<{ name: string }>(sql)).map(({ name }) => name);
}

export async function hasEngagement(db: Queryable, type: "opened" | "clicked"): Promise<boolean> {
  const sql = "SELECT FROM delivery_events WHERE type IN ('opened', 'clicked') AND type = $1 LIMIT 1";
  return (await db.rows(sql, [type])).length > 0;
}
