import { addressKey } from "../../core/addresses.js";
import { DearlyError } from "../../core/errors.js";
import type { Queryable } from "../database.js";
import { tracedNames, type Traces } from "./traces.js";

export interface StoredUpload {
  id: string;
  filename: string;
  bytes: number;
  expiresAt: Date;
}

const HASHES = "ARRAY(SELECT hashtextextended(unnest($1::text[]), 0))";
const NAMES_THEM = `id IN (SELECT upload_id FROM upload_names WHERE hashes && ${HASHES})`;

export async function insertUpload(db: Queryable, upload: StoredUpload, owner: string | undefined): Promise<void> {
  const { id, filename, bytes, expiresAt } = upload;
  await db.rows("INSERT INTO uploads VALUES ($1, $2, $3, $4, $5)", [id, filename, bytes, expiresAt, owner]);
}

export async function isUploadOf(db: Queryable, id: string, owner: string | undefined): Promise<boolean> {
  return (await db.rows("SELECT FROM uploads WHERE id = $1 AND owner = $2", [id, owner])).length > 0;
}

export async function insertUploadPart(db: Queryable, id: string, position: number, content: Buffer): Promise<void> {
  await db.rows("INSERT INTO upload_parts VALUES ($1, $2, $3)", [id, position, content]);
}

export async function setUploadSize(db: Queryable, id: string, bytes: number): Promise<void> {
  await db.rows("UPDATE uploads SET bytes = $2 WHERE id = $1", [id, bytes]);
}

/** Notes some of the ids and addresses that a file holds. */
export async function insertUploadNames(db: Queryable, id: string, names: readonly string[]): Promise<void> {
  await db.rows(`INSERT INTO upload_names SELECT id, ${HASHES} FROM uploads WHERE id = $2`, [
    names.map(addressKey),
    id,
  ]);
}

/** A row cannot be cut out of a workbook or a file in some other encoding, so each file that names them goes whole. */
export async function eraseUploads(db: Queryable, traces: Traces): Promise<void> {
  await db.rows(`DELETE FROM uploads WHERE ${NAMES_THEM}`, [tracedNames(traces)]);
}

export function findUploadsNaming(db: Queryable, traces: Traces): Promise<Record<string, unknown>[]> {
  return db.rows(`SELECT id, filename, expires_at FROM uploads WHERE ${NAMES_THEM} ORDER BY expires_at`, [
    tracedNames(traces),
  ]);
}

export async function findUpload(db: Queryable, id: string): Promise<StoredUpload | undefined> {
  const sql = `SELECT id, filename, bytes, expires_at AS "expiresAt" FROM uploads WHERE id = $1 AND expires_at > now()`;
  return (await db.rows<StoredUpload>(sql, [id]))[0];
}

export function noSuchUpload(id: string): DearlyError {
  const cause = "An upload lasts a day, or until someone in it is erased";
  return new DearlyError("not_found", `There is no upload "${id}". ${cause}: send the file again.`);
}

/** Yields the whole file, a part at a time, or throws. */
export async function* uploadContent(db: Queryable, upload: StoredUpload): AsyncGenerator<Buffer> {
  const sql = "SELECT content FROM upload_parts WHERE upload_id = $1 AND position = $2";
  for (let position = 0, read = 0; read < upload.bytes; position++) {
    const [part] = await db.rows<{ content: Buffer }>(sql, [upload.id, position]);
    if (!part) throw noSuchUpload(upload.id);
    const { content } = part;
    read += content.length;
    yield content;
  }
}

export async function deleteUpload(db: Queryable, id: string): Promise<void> {
  await db.rows("DELETE FROM uploads WHERE id = $1", [id]);
}

export async function pruneUploads(db: Queryable): Promise<void> {
  await db.rows("DELETE FROM uploads WHERE expires_at <= now()");
}
