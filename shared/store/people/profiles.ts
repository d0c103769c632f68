import { addressKey } from "../../core/addresses.js";
import type { Attributes, Device } from "../../core/vocabulary.js";
import type { Queryable } from "../database.js";
import { idsWithEmails } from "./people.js";

export interface Profile {
  id: number;
  /** When it was made, in milliseconds since the epoch. A restore may give its id to another, but not this too. */
  since: number;
  externalId: string | null;
  email: string | null;
  attributes: Attributes;
  devices: Device[];
  /** Newest relationship first. */
  objects: RelatedObject[];
}

export interface RelatedObject {
  type: string;
  id: string;
  attributes: Attributes;
  relationship: Attributes;
}

export interface ProfileQuery {
  ids: number[];
  externalIds: string[];
  emails: string[];
  withDevices: boolean;
  withObjects: boolean;
  /** Keeps them from being merged or erased until the transaction ends. */
  hold?: boolean;
}

/** `since` of the row `p`. */
export const SINCE = "floor(date_part('epoch', p.created_at) * 1000)::bigint";

/** The most objects of one type that a template can see for one person. */
const OBJECTS_PER_TYPE = 100;

// The three look-ups are a union, since an OR between them would scan the table for long lists.
const FIND_PROFILES = `
  SELECT p.id, ${SINCE} AS since, p.external_id AS "externalId", p.email, p.attributes,
    coalesce(CASE WHEN $4 THEN (
      SELECT json_agg(json_strip_nulls(json_build_object(
        'platform', platform, 'token', token, 'keys', keys,
        'registeredAt', floor(extract(epoch FROM registered_at) * 1000))) ORDER BY registered_at DESC)
      FROM devices WHERE person_id = p.id AND retired_at IS NULL) END, '[]') AS devices,
    coalesce(CASE WHEN $5 THEN (
      SELECT json_agg(json_build_object('type', type, 'id', id, 'attributes', attributes, 'relationship', relationship)
        ORDER BY place)
      FROM (
        SELECT o.type, o.external_id AS id, o.attributes, r.attributes AS relationship,
          row_number() OVER (PARTITION BY o.type ORDER BY r.created_at DESC, o.id DESC) AS place
        FROM relationships r JOIN objects o ON o.id = r.object_id WHERE r.person_id = p.id) related
      WHERE place <= ${OBJECTS_PER_TYPE}) END, '[]') AS objects
  FROM people p
  WHERE p.id = ANY (
    $1::bigint[]
    || ARRAY(SELECT id FROM people WHERE external_id = ANY ($2::text[]))
    || ${idsWithEmails("$3")})`;

export function findProfiles(db: Queryable, query: ProfileQuery): Promise<Profile[]> {
  const sql = query.hold ? `${FIND_PROFILES} ORDER BY p.id FOR KEY SHARE OF p` : FIND_PROFILES;
  return db.rows(sql, [
    query.ids,
    query.externalIds,
    query.emails.map(addressKey),
    query.withDevices,
    query.withObjects,
  ]);
}

/** The next ids of the people who meet a condition over `people p`. */
export async function pageOfPeople(
  db: Queryable,
  condition: { sql: string; values: readonly unknown[] },
  page: { after: number; size: number; /** As for profiles. */ hold?: boolean },
): Promise<number[]> {
  const next = condition.values.length + 1;
  const rows = await db.rows<{ id: number }>(
    `SELECT p.id FROM people p WHERE (${condition.sql}) AND p.id > $${next} ORDER BY p.id LIMIT $${next + 1}
     ${page.hold ? "FOR KEY SHARE OF p" : ""}`,
    [...condition.values, page.after, page.size],
  );
  return rows.map((row) => row.id);
}

/** Stops using a dead token, unless it was registered again after the message left. */
export async function retireDevice(db: Queryable, device: Omit<Device, "platform">, reason: string): Promise<void> {
  await db.rows(
    `UPDATE devices SET retired_at = now(), retired_reason = $3
     WHERE token = $1 AND registered_at < to_timestamp(($2::float8 + 1) / 1000)`,
    [device.token, device.registeredAt ?? Date.now(), reason],
  );
}
