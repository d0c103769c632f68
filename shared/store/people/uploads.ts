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

export async function insertUpload(db: Queryable, { id, filename, bytes, expiresAt }: StoredUpload): Promise<void> {
  await db.rows("INSERT INTO uploads VALUES ($1, $2, $3, $4)", [id, filename, bytes, expiresAt]);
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
  const sql = `DELETE FROM uploads WHERE id IN (SELECT upload_id FROM upload_names WHERE hashes && ${HASHES})`;
  await db.rows(sql, [tracedNames(traces)]);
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
