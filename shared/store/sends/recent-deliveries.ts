import type { Attributes, Channel } from "../../core/vocabulary.js";
import type { Queryable } from "../database.js";

/** A delivery with the data that it was given. */
export interface RecentDelivery {
  id: number;
  sendId: string;
  /** Its send's place among all sends. */
  position: number;
  channel: Channel;
  line: number | null;
  personId: number | null;
  attributes: Attributes | null;
  trigger: Attributes | null;
  /** Laid over the send's context. */
  context: Attributes | null;
  snapshot: Attributes | null;
  /** When it was rendered, or failed. Null while it waits. */
  at: Date | null;
}

export interface RecentQuery {
  template: string;
  channels: readonly Channel[];
  /** Only what waits in this send. */
  send: string | undefined;
  /** The last delivery of the page before. */
  after: Pick<RecentDelivery, "id" | "position"> | undefined;
  limit: number;
}

/**
 * A template's deliveries, the newest send's first, without those that were stopped before their render. Sends are
 * sorted in a subquery of their own, so that only as many are opened as the page needs.
 */
export function findRecentDeliveries(db: Queryable, query: RecentQuery): Promise<RecentDelivery[]> {
  const { template, channels, send, after, limit } = query;
  return db.rows(
    `SELECT d.id, s.id AS "sendId", s.position, d.channel, d.line, d.person_id AS "personId", d.attributes, d.trigger,
       d.context, d.snapshot, coalesce(d.rendered_at, d.finished_at) AS at
     FROM (
       SELECT id, position FROM sends
       WHERE version_id = ANY (ARRAY(SELECT id FROM template_versions WHERE name = $1 AND version > 0))
         AND position <= $3 AND ($8::text IS NULL OR id = $8) ORDER BY position DESC OFFSET 0) s,
       LATERAL (
         SELECT * FROM deliveries
         WHERE send_id = s.id AND id < CASE WHEN s.position = $3 THEN $4::bigint ELSE $5::bigint END
           AND channel = ANY ($2) AND NOT erased AND coalesce(reason, '') <> ALL ($6) AND ($8 IS NULL OR status = 'queued')
         ORDER BY id DESC LIMIT $7) d
     ORDER BY s.position DESC, d.id DESC LIMIT $7`,
    [template, channels, after?.position ?? LAST, after?.id ?? LAST, LAST, NEVER_RENDERED, limit, send],
  );
}

const LAST = Number.MAX_SAFE_INTEGER;
const NEVER_RENDERED = ["unsubscribed", "suppressed", "no_address", "frequency_cap", "cancelled"];
