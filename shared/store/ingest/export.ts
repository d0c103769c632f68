import type { Attributes } from "../../core/vocabulary.js";
import type { Queryable } from "../database.js";
import { THEIR_DELIVERIES, THEIR_ROWS, type Traces, traceValues } from "../people/traces.js";
import { findUploadsNaming } from "../people/uploads.js";
import { findDraftsNaming } from "../sends/send-drafts.js";

// What came with a send is a person's only if it went to no one else.
const DELIVERIES = `
  WITH theirs AS (SELECT * FROM deliveries WHERE ${THEIR_DELIVERIES}),
  their_sends AS (
    SELECT s.id, json_build_object('audience', audience, 'notes', notes, 'attachments', attachments,
      'files', (SELECT files FROM template_versions WHERE id = s.version_id AND version = 0)) AS content
    FROM sends s WHERE id IN (SELECT send_id FROM theirs)
      AND NOT EXISTS (SELECT FROM deliveries WHERE send_id = s.id AND NOT erased AND id NOT IN (SELECT id FROM theirs)))
  SELECT d.id::text, d.send_id AS send, v.name AS template, d.channel, d.address AS to, d.status, d.reason, d.problems,
    d.reply, d.attributes, d.trigger, d.snapshot, d.devices, s.created_at, d.finished_at,
    (SELECT data FROM data_reads WHERE delivery_id = d.id) AS data_read,
    coalesce(s.context::jsonb || d.context::jsonb, s.context::jsonb) AS context,
    (SELECT content FROM their_sends WHERE id = d.send_id) AS sent_with,
    ARRAY(SELECT jsonb_build_object('type', type, 'at', at) || data FROM delivery_events WHERE delivery_id = d.id ORDER BY id) AS events
  FROM theirs d JOIN sends s ON s.id = d.send_id JOIN template_versions v ON v.id = coalesce(d.version_id, s.version_id)
  ORDER BY d.id`;

const JOURNEYS = `
  SELECT campaign, state, step, audience_row, trigger, event, attributes, problems, created_at, updated_at,
    memory -> 'path' AS path, converted_at, goal_value::float8,
    (SELECT trigger FROM trigger_runs WHERE id = run_id) AS shared_trigger
  FROM journeys WHERE ${THEIR_ROWS} OR id = ANY ($4) ORDER BY id`;

const TEST_SENDS = `
  SELECT s.id AS send, v.name AS template, t.audience_row, v.files, s.created_at
  FROM test_sends t JOIN sends s ON s.id = t.send_id JOIN template_versions v ON v.id = s.version_id
  WHERE ${THEIR_ROWS} ORDER BY s.position`;

const INBOX = `
  SELECT delivery_id AS delivery, content, created_at, expires_at, read_at FROM inbox_messages
  WHERE person_id = ANY ($1) ORDER BY id`;

const DEVICE_KEYS = "SELECT token, keys FROM devices WHERE person_id = ANY ($1) AND keys IS NOT NULL ORDER BY token";

const MERGED =
  "SELECT external_id AS id, email, merged_at FROM merged_people m WHERE person_id = ANY ($1) ORDER BY m.id";

const TRIGGERS = `
  SELECT campaign, noted.* FROM trigger_watches w, LATERAL (
    SELECT true AS in_segment, NULL AS due_at, NULL AS fired FROM segment_members WHERE person_id = ANY ($1) AND watch_id = w.id
    UNION ALL SELECT NULL, due_at, fired FROM trigger_dates WHERE person_id = ANY ($1) AND watch_id = w.id) noted
  ORDER BY campaign`;

export type Records = Record<
  | "deliveries"
  | "inbox"
  | "journeys"
  | "test_sends"
  | "uploads"
  | "drafts"
  | "opt_ins"
  | "device_keys"
  | "merged"
  | "triggers",
  Attributes[]
>;

/** What erasing would remove beside their profiles, oldest first. `otherJourneys` are about them without being theirs. */
export async function findRecords(db: Queryable, traces: Traces, otherJourneys: readonly number[]): Promise<Records> {
  const values = traceValues(traces);
  return {
    deliveries: await db.rows(DELIVERIES, values),
    inbox: await db.rows(INBOX, [traces.personIds]),
    journeys: await db.rows(JOURNEYS, [...values, otherJourneys]),
    test_sends: await db.rows(TEST_SENDS, values),
    uploads: await findUploadsNaming(db, traces),
    drafts: await findDraftsNaming(db, traces),
    opt_ins: await db.rows("SELECT address, at FROM opt_ins WHERE address = ANY ($1)", [traces.addresses]),
    device_keys: await db.rows(DEVICE_KEYS, [traces.personIds]),
    triggers: await db.rows(TRIGGERS, [traces.personIds]),
    merged: await db.rows(MERGED, [traces.personIds]),
  };
}
