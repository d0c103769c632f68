import type { Attributes } from "../../core/vocabulary.js";
import { onlyRow, type Queryable } from "../database.js";

export interface NewTriggerRun {
  campaign: string;
  trigger?: Attributes;
  key?: string;
  fingerprint?: string;
}

export interface TriggerRun {
  id: number;
  fingerprint: string | null;
  journeys: number;
}

export async function insertTriggerRun(
  db: Queryable,
  { campaign, trigger, key, fingerprint }: NewTriggerRun,
): Promise<number> {
  const sql =
    "INSERT INTO trigger_runs (campaign, trigger, idempotency_key, fingerprint) VALUES ($1, $2, $3, $4) RETURNING id";
  return onlyRow(await db.rows<{ id: number }>(sql, [campaign, trigger && JSON.stringify(trigger), key, fingerprint]))
    .id;
}

export async function countTriggerRun(db: Queryable, id: number, journeys: number): Promise<void> {
  await db.rows("UPDATE trigger_runs SET journeys = $2 WHERE id = $1", [id, journeys]);
}

export async function findTriggerRun(db: Queryable, campaign: string, key: string): Promise<TriggerRun | undefined> {
  const sql = "SELECT id, fingerprint, journeys FROM trigger_runs WHERE campaign = $1 AND idempotency_key = $2";
  return (await db.rows<TriggerRun>(sql, [campaign, key]))[0];
}

/** The shared trigger data of each trigger run, by its id. */
export async function findTriggerRunData(db: Queryable, ids: readonly number[]): Promise<Map<number, Attributes>> {
  if (ids.length === 0) return new Map();
  const sql = "SELECT id, trigger FROM trigger_runs WHERE id = ANY ($1) AND trigger IS NOT NULL";
  const rows = await db.rows<{ id: number; trigger: Attributes }>(sql, [ids]);
  return new Map(rows.map(({ id, trigger }) => [id, trigger]));
}

/** Those related to an object, with the attributes of each relationship. */
export function listRelated(db: Queryable, objectId: number): Promise<{ personId: number; attributes: Attributes }[]> {
  const sql = `SELECT person_id AS "personId", attributes FROM relationships WHERE object_id = $1 ORDER BY person_id`;
  return db.rows(sql, [objectId]);
}
