import { onlyRow, type Queryable } from "../database.js";

export interface StoredImage {
  id: string;
  position: number;
  filename: string;
  type: string;
  width: number;
  height: number;
  bytes: number;
  createdAt: Date;
}

type NewImage = Pick<StoredImage, "id" | "filename" | "type" | "width" | "height"> & { content: Buffer };

const COLUMNS = `id, position, filename, type, width, height, length(content) AS bytes, created_at AS "createdAt"`;

/** The same content is one image, which takes the newer name and comes first in the list again. */
export async function insertImage(db: Queryable, image: NewImage): Promise<StoredImage> {
  return onlyRow(
    await db.rows<StoredImage>(
      `INSERT INTO images (id, filename, type, width, height, content) VALUES ($1, $2, $3, $4, $5, $6)
       ON CONFLICT (id) DO UPDATE SET filename = excluded.filename, position = DEFAULT RETURNING ${COLUMNS}`,
      [image.id, image.filename, image.type, image.width, image.height, image.content],
    ),
  );
}

export function listImages(db: Queryable, before: number | undefined, limit: number): Promise<StoredImage[]> {
  const sql = `SELECT ${COLUMNS} FROM images WHERE $1::bigint IS NULL OR position < $1 ORDER BY position DESC LIMIT $2`;
  return db.rows(sql, [before, limit]);
}

export interface ImageContent {
  type: string;
  content: Buffer;
}

export async function readImage(db: Queryable, id: string): Promise<ImageContent | undefined> {
  return (await db.rows<ImageContent>("SELECT type, content FROM images WHERE id = $1", [id]))[0];
}

export async function hasImage(db: Queryable, id: string): Promise<boolean> {
  return (await db.rows("SELECT FROM images WHERE id = $1", [id])).length > 0;
}

/** The name of a template that mentions the image in any of its versions. */
export async function findImageUser(db: Queryable, id: string): Promise<string | undefined> {
  const sql = "SELECT name FROM template_versions WHERE strpos(files::text, $1) > 0 LIMIT 1";
  return (await db.rows<{ name: string }>(sql, [id]))[0]?.name;
}

export async function deleteImage(db: Queryable, id: string): Promise<boolean> {
  return (await db.rows("DELETE FROM images WHERE id = $1 RETURNING id", [id])).length > 0;
}
