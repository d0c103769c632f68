import { storableJson } from "../../../core/json-file.js";
import { RELEASE } from "../../../core/release.js";
import type { Attributes } from "../../../core/vocabulary.js";
import { CONSENT_REFUSAL, type Contact } from "../../consent/refusals.js";
import type { Queryable } from "../../database.js";
import { type DeliveryRef, STILL_LEASED } from "../leases.js";

/** A delivery that is about to leave. */
export interface Beginning extends DeliveryRef, Contact {
  snapshot?: Attributes;
  /** What its render read of collections and feeds. */
  dataRead?: Attributes;
  /** Milliseconds since the epoch. */
  renderedAt: number;
}

const GIVEN = `
  SELECT *, "personId" AS person_id, "addressKey" AS address_key, "obeysUnsubscribes" AS obeys_unsubscribes
  FROM json_to_recordset($1) AS (id bigint, "batchId" bigint, lease integer, "personId" bigint, address text,
    "addressKey" text, channel text, topic text, "obeysUnsubscribes" boolean, snapshot json, "dataRead" json, "renderedAt" float8)`;

const MARK = `
  UPDATE deliveries d
  SET status = 'sending', problems = NULL, lease = c.lease, person_id = coalesce(d.person_id, c.person_id), address = c.address,
    address_key = c.address_key, snapshot = c.snapshot, rendered_at = to_timestamp(c."renderedAt" / 1000), rendered_by = $2
  FROM given c
  WHERE d.id = c.id AND d.id = ANY (ARRAY(SELECT id FROM given)) AND NOT d.erased
    AND (c."batchId", c.lease) IN (SELECT id, lease FROM (${STILL_LEASED}) b WHERE NOT held)
    AND CASE d.status
      WHEN 'queued' THEN ${CONSENT_REFUSAL} IS NULL
      WHEN 'sending' THEN d.lease = c.lease -- This statement ran before, and its answer was lost.
    END`;

const BEGIN = `WITH given AS (${GIVEN}) ${MARK} RETURNING d.id`;

const BEGIN_AND_KEEP_DATA = `
  WITH given AS (${GIVEN}), begun AS (${MARK} RETURNING d.id, c."dataRead"), kept AS (
    INSERT INTO data_reads SELECT * FROM begun WHERE "dataRead" IS NOT NULL
    ON CONFLICT (delivery_id) DO UPDATE SET data = excluded.data
  )
  SELECT id FROM begun`;

/** Marks deliveries as `sending`, unless their lease, their send's state or consent forbids it. Gives those it marked. */
export async function beginHandOffs(db: Queryable, beginnings: readonly Beginning[]): Promise<Set<number>> {
  const [sql, name] = beginnings.some(({ dataRead }) => dataRead)
    ? [BEGIN_AND_KEEP_DATA, "begin-hand-offs-with-data"]
    : [BEGIN, "begin-hand-offs"];
  const begun = await db.rows<{ id: number }>(sql, [storableJson(beginnings), RELEASE], name);
  return new Set(begun.map(({ id }) => id));
}
