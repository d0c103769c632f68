import type { Queryable } from "../database.js";

export const DROP_REASONS = ["anonymous", "invalid", "refused", "invalid_email"] as const;

/** A tracking call, or part of one, that was not stored. None of these holds anything of the call's own. */
export interface Drop {
  reason: (typeof DROP_REASONS)[number];
  /** Such as "track". */
  type: string;
  /** The one at fault, or empty. */
  field: string;
}

export interface DroppedCalls extends Drop {
  count: number;
  lastAt: Date;
}

export async function countDrops(db: Queryable, drops: readonly Drop[]): Promise<void> {
  if (drops.length === 0) return;
  await db.rows(
    `INSERT INTO dropped_calls AS kept (reason, type, field, count)
     SELECT reason, type, field, count(*) FROM json_to_recordset($1) AS (reason text, type text, field text)
     GROUP BY 1, 2, 3 ORDER BY 1, 2, 3
     ON CONFLICT (reason, type, field) DO UPDATE SET count = kept.count + excluded.count, last_at = now()`,
    [JSON.stringify(drops)],
  );
}

/** The commonest first. */
export function findDroppedCalls(db: Queryable): Promise<DroppedCalls[]> {
  return db.rows(
    `SELECT reason, type, field, count, last_at AS "lastAt" FROM dropped_calls ORDER BY count DESC, 1, 2, 3`,
  );
}
