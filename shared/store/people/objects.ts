import type { Attributes } from "../../core/vocabulary.js";
import { onlyRow, type Queryable } from "../database.js";

export interface ObjectKey {
  /** Singular, such as "account". */
  type: string;
  id: string;
}

export interface StoredObject extends ObjectKey {
  attributes: Attributes;
  updatedAt: Date;
}

export interface Relationship {
  object: StoredObject;
  attributes: Attributes;
  createdAt: Date;
}

export async function findObject(db: Queryable, { type, id }: ObjectKey): Promise<StoredObject | undefined> {
  const [object] = await db.rows<StoredObject>(
    `SELECT type, external_id AS id, attributes, updated_at AS "updatedAt"
     FROM objects WHERE type = $1 AND external_id = $2`,
    [type, id],
  );
  return object;
}

/** Locks an object, making it first if it is new. */
export async function lockObject(
  transaction: Queryable,
  { type, id }: ObjectKey,
): Promise<{ objectId: number; attributes: Attributes; created: boolean }> {
  // The update changes nothing but takes the lock. Only a row that was inserted has no xmax.
  const rows = await transaction.rows<{ objectId: number; attributes: Attributes; created: boolean }>(
    `INSERT INTO objects (type, external_id) VALUES ($1, $2)
     ON CONFLICT (type, external_id) DO UPDATE SET updated_at = objects.updated_at
     RETURNING id AS "objectId", attributes, xmax = 0 AS created`,
    [type, id],
  );
  return onlyRow(rows);
}

export async function updateObject(db: Queryable, objectId: number, attributes: Attributes): Promise<void> {
  const sql = "UPDATE objects SET attributes = $2, updated_at = now() WHERE id = $1";
  await db.rows(sql, [objectId, JSON.stringify(attributes)]);
}

/** Its relationships go with it. */
export async function deleteObject(db: Queryable, { type, id }: ObjectKey): Promise<void> {
  await db.rows("DELETE FROM objects WHERE type = $1 AND external_id = $2", [type, id]);
}

export async function findRelationship(db: Queryable, personId: number, objectId: number): Promise<Attributes | null> {
  const sql = "SELECT attributes FROM relationships WHERE person_id = $1 AND object_id = $2";
  const [row] = await db.rows<{ attributes: Attributes }>(sql, [personId, objectId]);
  return row?.attributes ?? null;
}

export async function saveRelationship(
  db: Queryable,
  personId: number,
  objectId: number,
  attributes: Attributes,
): Promise<void> {
  await db.rows(
    `INSERT INTO relationships (person_id, object_id, attributes) VALUES ($1, $2, $3)
     ON CONFLICT (person_id, object_id) DO UPDATE SET attributes = excluded.attributes`,
    [personId, objectId, JSON.stringify(attributes)],
  );
}

/** Returns what the relationship and its object held, or nothing if there was none. */
export async function deleteRelationship(
  db: Queryable,
  personId: number,
  { type, id }: ObjectKey,
): Promise<{ objectId: number; object: Attributes; attributes: Attributes } | undefined> {
  const [row] = await db.rows<{ objectId: number; object: Attributes; attributes: Attributes }>(
    `DELETE FROM relationships r USING objects o
     WHERE r.person_id = $1 AND r.object_id = o.id AND o.type = $2 AND o.external_id = $3
     RETURNING o.id AS "objectId", o.attributes AS object, r.attributes`,
    [personId, type, id],
  );
  return row;
}

/** Newest first. */
export async function listRelationships(db: Queryable, personId: number): Promise<Relationship[]> {
  const rows = await db.rows<StoredObject & { own: Attributes; createdAt: Date }>(
    `SELECT o.type, o.external_id AS id, o.attributes, o.updated_at AS "updatedAt", r.attributes AS own,
       r.created_at AS "createdAt"
     FROM relationships r JOIN objects o ON o.id = r.object_id
     WHERE r.person_id = $1 ORDER BY r.created_at DESC, o.id DESC`,
    [personId],
  );
  return rows.map(({ own, createdAt, ...object }) => ({ object, attributes: own, createdAt }));
}
