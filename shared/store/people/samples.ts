import type { Attributes } from "../../core/vocabulary.js";
import type { Queryable } from "../database.js";

export interface Sample {
  root: "customer" | "event" | "object";
  /** An event's name, or an object's type. */
  name: string;
  data: Attributes;
}

/** The newest people, events and objects: enough to tell which keys are in use, at any size of table. */
export function recentData(db: Queryable, each: number): Promise<Sample[]> {
  return db.rows(
    `(SELECT 'customer' AS root, '' AS name, attributes AS data FROM people ORDER BY id DESC LIMIT $1)
     UNION ALL (SELECT 'event', name, data::jsonb FROM events ORDER BY id DESC LIMIT $1)
     UNION ALL (SELECT 'object', type, attributes FROM objects ORDER BY id DESC LIMIT $1)`,
    [each],
  );
}
