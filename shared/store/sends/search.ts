import type { Queryable } from "../database.js";

export interface FoundSend {
  id: string;
  position: number;
  name: string | null;
  template: string;
  createdAt: Date;
}

const RECENT = 10_000;

/**
 * Newest first. Each arm has an index, so that a search does not read an application's millions of single sends: that is
 * why a transactional send is sought by its own name only while it is recent.
 */
export function findSendsLike(
  db: Queryable,
  text: string,
  page: { before?: number; limit: number },
): Promise<FoundSend[]> {
  const newest = (condition: string): string => `
    SELECT id FROM sends WHERE ${condition} AND campaign IS NULL AND position < coalesce($2::bigint, 9e18::bigint)
      AND NOT EXISTS (SELECT FROM test_sends WHERE send_id = sends.id) ORDER BY position DESC LIMIT $3`;
  return db.rows(
    `SELECT s.id, s.position, s.notes ->> 'name' AS name, v.name AS template, s.created_at AS "createdAt"
     FROM sends s JOIN template_versions v ON v.id = s.version_id
     WHERE s.id = ANY (ARRAY(
       SELECT $1::text WHERE $2::bigint IS NULL
       UNION ALL (${newest("kind = 'marketing' AND strpos(lower(coalesce(notes ->> 'name', '')), lower($1)) > 0")})
       UNION ALL (${newest(`position > (SELECT max(position) FROM sends) - ${RECENT} AND strpos(lower(notes ->> 'name'), lower($1)) > 0`)})
       UNION ALL SELECT found.id FROM template_versions v, LATERAL (${newest("version_id = v.id")}) found
         WHERE v.version > 0 AND $1 <> '' AND strpos(lower(v.name), lower($1)) > 0))
     ORDER BY s.position DESC LIMIT $3`,
    [text, page.before, page.limit],
  );
}
