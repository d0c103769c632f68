import { digestOf } from "../../core/digest.js";
import type { Queryable } from "../database.js";

export interface SegmentSource {
  name: string;
  /** The text of its YAML file. */
  source: string;
}

export function listPublishedSegments(db: Queryable): Promise<(SegmentSource & { digests: string[] })[]> {
  return db.rows("SELECT name, source, digests FROM segments ORDER BY name", [], "published-segments");
}

/** Says whether that changed anything. */
export async function saveSegment(db: Queryable, { name, source }: SegmentSource): Promise<boolean> {
  const changed = await db.rows(
    `INSERT INTO segments (name, source, digests) VALUES ($1, $2, ARRAY[$3])
     ON CONFLICT (name) DO UPDATE SET source = $2, digests = array_remove(segments.digests, $3) || excluded.digests
     WHERE segments.source <> $2 RETURNING 1`,
    [name, source, digestOf(source)],
  );
  return changed.length > 0;
}

export async function deleteSegment(db: Queryable, name: string): Promise<void> {
  await db.rows("DELETE FROM segments WHERE name = $1", [name]);
}
