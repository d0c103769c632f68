import type { DeliveryStatus, Reason } from "../../core/vocabulary.js";
import type { Queryable } from "../database.js";
import { JOURNEY_COLUMNS, type StoredJourney } from "./journeys.js";

// What single steps ask of the database.

export interface DigestKey {
  digest: string;
  personId: number | null;
}

/** For each digest, the ids of the first journeys that wait in it. */
export async function findDigestMembers(db: Queryable, keys: readonly DigestKey[], limit: number): Promise<number[][]> {
  const waiting = (person: string): string => `(
    SELECT id FROM journeys WHERE digest = given.digest AND ${person} AND due_at IS NOT NULL ORDER BY id LIMIT $3)`;
  const rows = await db.rows<{ ids: number[] }>(
    `SELECT to_json(ARRAY(${waiting("person_id = given.person")} UNION ALL
       ${waiting("person_id IS NULL AND given.person IS NULL")})) AS ids
     FROM unnest($1::text[], $2::bigint[]) WITH ORDINALITY AS given (digest, person, place) ORDER BY place`,
    [keys.map(({ digest }) => digest), keys.map(({ personId }) => personId), limit],
  );
  return rows.map(({ ids }) => ids);
}

/** Leaves out those that another worker holds, or has just moved on. */
export function lockDigestMembers(transaction: Queryable, ids: readonly number[]): Promise<StoredJourney[]> {
  return transaction.rows(
    `SELECT ${JOURNEY_COLUMNS} FROM journeys WHERE id = ANY ($1) AND digest IS NOT NULL AND state = 'waiting'
     FOR UPDATE SKIP LOCKED`,
    [ids],
  );
}

/** In the order in which they were stored. */
export function listSendDeliveries(
  db: Queryable,
  sendIds: readonly string[],
): Promise<{ id: number; sendId: string; personId: number | null; address: string | null }[]> {
  const sql = `SELECT id, send_id AS "sendId", person_id AS "personId", address FROM deliveries WHERE send_id = ANY ($1) ORDER BY id`;
  return db.rows(sql, [sendIds]);
}

export interface DeliveryFate {
  status: DeliveryStatus;
  reason: Reason | null;
  /** A try may have arrived, whatever became of the last. */
  inDoubt: boolean;
  /** Milliseconds until it is due, as after quiet hours. */
  dueInMs: number;
}

export async function findDeliveryFates(db: Queryable, ids: readonly number[]): Promise<Map<number, DeliveryFate>> {
  const rows = await db.rows<DeliveryFate & { id: number }>(
    `SELECT d.id, status, reason, s.resends_uncertain AND attempts > 0 AS "inDoubt",
       date_part('epoch', d.due_at - now()) * 1000 AS "dueInMs"
     FROM deliveries d JOIN sends s ON s.id = d.send_id WHERE d.id = ANY ($1)`,
    [ids],
  );
  return new Map(rows.map(({ id, ...fate }) => [id, fate]));
}

/** A mark is a step's number, or that and an arm's, as in "3.1". */
export interface StepTally {
  versionId: number;
  mark: string;
  /** "entered", "converted", "value", or the state of journeys that are at the step. */
  kind: string;
  amount: number;
}

export function readStepTallies(db: Queryable, campaign: string): Promise<StepTally[]> {
  return db.rows(
    `SELECT split_part(state, ' ', 1)::int AS "versionId", split_part(state, ' ', 2) AS mark,
       split_part(state, ' ', 3) AS kind, sum(amount)::float8 AS amount
     FROM kept_counts WHERE source = 'steps' AND campaign = $1 GROUP BY state`,
    [campaign],
  );
}
