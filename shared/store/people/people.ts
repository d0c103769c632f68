import { addressKey } from "../../core/addresses.js";
import { groupBy } from "../../core/lists.js";
import type { Attributes } from "../../core/vocabulary.js";
import type { Queryable } from "../database.js";

export interface PersonFields {
  externalId: string | null;
  /** The address's key. The address as written is among the attributes. */
  email: string | null;
  /** Above 0 where an older profile had the same address in another spelling. No new profile can share one. */
  emailRank?: number;
  attributes: Attributes;
}

export interface StoredPerson extends PersonFields {
  id: number;
  createdAt: Date;
  updatedAt: Date;
}

export interface PeopleKeys {
  ids?: readonly number[];
  externalIds?: readonly string[];
  emails?: readonly string[];
}

/** SQL over `people p`, with the values of its parameters. */
export interface Condition {
  sql: string;
  values: readonly unknown[];
}

const COLUMNS = `p.id, p.external_id AS "externalId", p.email, p.email_rank AS "emailRank", p.attributes`;
const ALL_COLUMNS = `${COLUMNS}, p.created_at AS "createdAt", p.updated_at AS "updatedAt"`;
/** The address is tested on the row too, since it may change while a lock is waited for. */
const HAS_KEY = `p.external_id = ANY ($2)
  OR (p.id = ANY ($1::bigint[] || ${idsWithEmails("$3")}) AND (p.id = ANY ($1) OR p.email = ANY ($3)))`;
const SEARCHED_ATTRIBUTES = ["id", "phone", "name", "full_name", "first_name", "last_name"];

/**
 * SQL for an array of the ids of those who have some addresses. Until the table is analyzed, the planner cannot know
 * that an address is nearly unique, and for a list of them it would read everyone. So each is looked up alone.
 */
export function idsWithEmails(emails: string): string {
  return `ARRAY(
    SELECT found.id FROM unnest(${emails}::text[]) wanted (email),
      LATERAL (SELECT id FROM people WHERE email = wanted.email OFFSET 0) found)`;
}

export function findPeople(
  db: Queryable,
  { ids = [], externalIds = [], emails = [] }: PeopleKeys,
): Promise<StoredPerson[]> {
  return db.rows(`SELECT ${ALL_COLUMNS} FROM people p WHERE ${HAS_KEY}`, [ids, externalIds, emails.map(addressKey)]);
}

/** Locks in the order of ids, so that two transactions do not wait for each other. */
export function lockPeople(
  transaction: Queryable,
  { ids = [], externalIds = [], emails = [] }: PeopleKeys,
): Promise<(PersonFields & { id: number })[]> {
  const sql = `SELECT ${COLUMNS} FROM people p WHERE ${HAS_KEY} ORDER BY p.id FOR NO KEY UPDATE`;
  return transaction.rows(sql, [ids, externalIds, emails.map(addressKey)]);
}

/**
 * Before people who are locked are deleted, waits for whoever is storing rows that refer to them. That may be a long
 * broadcast, which may come to need another of them, so it never waits for one while it holds the rest.
 */
export async function lockOutright(transaction: Queryable, ids: readonly number[]): Promise<void> {
  await transaction.rows("SAVEPOINT outright");
  for (;;) {
    const sql = "SELECT id FROM people WHERE id = ANY ($1) FOR UPDATE SKIP LOCKED";
    const locked = await transaction.rows<{ id: number }>(sql, [ids]);
    const busy = ids.find((id) => !locked.some((row) => row.id === id));
    if (busy === undefined) break;
    await transaction.rows("ROLLBACK TO outright");
    await transaction.rows("SELECT FROM people WHERE id = $1 FOR UPDATE", [busy]);
  }
  await transaction.rows("RELEASE outright");
}

/** Returns the new rows' ids, in the order given. */
export async function insertPeople(db: Queryable, people: readonly PersonFields[]): Promise<number[]> {
  if (people.length === 0) return [];
  const rows = await db.rows<{ id: number }>(
    `WITH inserted AS (
       INSERT INTO people (external_id, email, attributes)
       SELECT person ->> 'externalId', person ->> 'email', person -> 'attributes'
       FROM jsonb_array_elements($1) WITH ORDINALITY AS given (person, place) ORDER BY place
       RETURNING id)
     SELECT id FROM inserted ORDER BY id`,
    [JSON.stringify(people)],
    "insert-people",
  );
  return rows.map((row) => row.id);
}

export async function updatePeople(db: Queryable, people: readonly (PersonFields & { id: number })[]): Promise<void> {
  if (people.length === 0) return;
  // The list of ids tells the planner how few rows there are, which it cannot see in the JSON.
  await db.rows(
    `UPDATE people p
     SET external_id = given."externalId", email = given.email, email_rank = coalesce(given."emailRank", 0),
       attributes = given.attributes, updated_at = now()
     FROM jsonb_to_recordset($1) AS given (id bigint, "externalId" text, email text, "emailRank" smallint, attributes jsonb)
     WHERE p.id = given.id AND p.id = ANY ($2)`,
    [JSON.stringify(people), people.map((person) => person.id)],
  );
}

/** Their devices, events, relationships, journeys and inbox go with them. */
export async function deletePerson(db: Queryable, id: number): Promise<void> {
  await db.rows("DELETE FROM people WHERE id = $1", [id]);
}

/** People whose id, address or name begins with the text. */
export function startingWith(text: string): Condition {
  const patternOf = (start: string): string => `${start.replace(/[\\%_]/g, "\\$&")}%`;
  const byEmail = { sql: "p.email LIKE $1", values: [patternOf(addressKey(text))] };
  if (text.includes("@")) return byEmail;
  const fields = SEARCHED_ATTRIBUTES.map((key) => `p.attributes ->> '${key}'`);
  const fullName = "(p.attributes ->> 'first_name') || ' ' || (p.attributes ->> 'last_name')";
  const byName = [...fields, fullName].map((field) => `(${field}) ILIKE $2`);
  return { sql: [byEmail.sql, ...byName].join(" OR "), values: [...byEmail.values, patternOf(text)] };
}

/** Newest first. */
export function listPeople(
  db: Queryable,
  { sql, values }: Condition,
  page: { before?: number; limit: number },
): Promise<StoredPerson[]> {
  const next = values.length + 1;
  return db.rows(
    `SELECT ${ALL_COLUMNS} FROM people p WHERE (${sql}) AND p.id < $${next} ORDER BY p.id DESC LIMIT $${next + 1}`,
    [...values, page.before ?? Number.MAX_SAFE_INTEGER, page.limit],
  );
}

/** For each address that more than one profile has, those profiles, oldest first. */
export async function findSharedAddresses(db: Queryable): Promise<StoredPerson[][]> {
  const people = await db.rows<StoredPerson>(
    `SELECT ${ALL_COLUMNS} FROM people p
     WHERE email = ANY (ARRAY(SELECT email FROM people WHERE email_rank > 0)) ORDER BY email, id`,
  );
  return [...groupBy(people, ({ email }) => email).values()].filter((sharing) => sharing.length > 1);
}
