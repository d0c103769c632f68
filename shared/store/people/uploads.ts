import { onlyRow, type Queryable } from "../database.js";

export interface StoredUpload {
  id: string;
  filename: string;
  bytes: number;
  expiresAt: Date;
}

export async function insertUpload(db: Queryable, { id, filename, bytes, expiresAt }: StoredUpload): Promise<void> {
  await db.rows("INSERT INTO uploads VALUES ($1, $2, $3, $4)", [id, filename, bytes, expiresAt]);
}

export async function insertUploadPart(db: Queryable, id: string, position: number, content: Buffer): Promise<void> {
  await db.rows("INSERT INTO upload_parts VALUES ($1, $2, $3)", [id, position, content]);
}

export async function setUploadSize(db: Queryable, id: string, bytes: number): Promise<void> {
  await db.rows("UPDATE uploads SET bytes = $2 WHERE id = $1", [id, bytes]);
}

export async function findUpload(db: Queryable, id: string): Promise<StoredUpload | undefined> {
  const sql = `SELECT id, filename, bytes, expires_at AS "expiresAt" FROM uploads WHERE id = $1 AND expires_at > now()`;
  return (await db.rows<StoredUpload>(sql, [id]))[0];
}

/** Yields the whole file, a part at a time, or throws. */
export async function* uploadContent(db: Queryable, upload: StoredUpload): AsyncGenerator<Buffer> {
  const sql = "SELECT content FROM upload_parts WHERE upload_id = $1 AND position = $2";
  for (let position = 0, read = 0; read < upload.bytes; position++) {
    const { content } = onlyRow(await db.rows<{ content: Buffer }>(sql, [upload.id, position]));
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
