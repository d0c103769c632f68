import { join } from "node:path";
import { expect, test } from "vitest";
import type { Dearly } from "../../shared/index.js";
import { erasePerson } from "../../shared/pipeline/ingest/erase.js";
import { exportPerson } from "../../shared/pipeline/ingest/export.js";
import { mergePeople } from "../../shared/pipeline/ingest/merge.js";
import { countOutcomes } from "../../shared/pipeline/upkeep/outcomes.js";
import { pruning } from "../../shared/pipeline/upkeep/prune.js";
import { restoreBackup } from "../../shared/store/backup/restore.js";
import { writeBackup } from "../../shared/store/backup/write.js";
import { pruneAlerts } from "../../shared/store/results/alerts.js";
import { mergeRecentOutcomes } from "../../shared/store/upkeep/outcomes.js";
import { tablesHolding } from "../identity/harness.js";
import { usePipeline } from "../pipeline/harness.js";
import { makeProject } from "../support/project.js";

// Every table gets a row, which then goes through a restore, a merge, an export, an erasure and retention.
// A new table fails the first test until it has a row here, and the others until it is handled or said not to need it.

const install = usePipeline();

/** In an order that foreign keys allow. All that is personal is Wren's, whose row id is 1, and has her name in it. */
const ROWS = {
  people: `(external_id, email, attributes) VALUES ('wren', 'wren@example.com', '{"phone":"+14155550100"}'), ('kept', NULL, '{}')`,
  devices: "VALUES ('wren-token', 1, 'ios')",
  objects: "(type, external_id) VALUES ('account', 'a')",
  relationships: `VALUES (1, 1, '{"role":"wren"}')`,
  merged_people: "VALUES (90, 1, 'old-wren')",
  linked_addresses: "VALUES (1, '{7}')",
  events: "VALUES (DEFAULT, 1, 'e', 'paid', '{\"by\":\"wren\"}', now())",
  inbox_messages: `VALUES (DEFAULT, '1', 1, '{"body":"wren"}')`,
  opt_ins: "VALUES ('+14155550100')",
  unsubscribes: "VALUES ('left@example.com', '*', '*', 'link')",
  suppressions: "VALUES ('dead@example.com', 'manual')",
  blocked_identifiers: "VALUES ('digest', 'digest')",
  recent_erasures: "VALUES (now(), '{}', '{}', '{}')",

  template_versions: "VALUES (DEFAULT, 'offer', 1, 'digest', '{}')",
  sends: `(id, version_id, kind, obeys_unsubscribes, resends_uncertain, routes, audience, context, settings)
    SELECT unnest('{s,trial}'::text[]), 1, 'marketing', true, false, '{}', 'All', '{}', '{}'`,
  send_filters: `VALUES ('s', '{"all":true}')`,
  send_tests: "VALUES ('s', '{1,1}', '{offer,offer}', 'clicked', 20.5, 1000, now(), now(), 1)",
  test_sends: "VALUES ('trial', 1)",
  send_drafts: `VALUES ('d', '{"trigger":{"for":"wren@example.com"}}')`,
  batches:
    "(send_id, channel, route, priority, queued, sent, arm, finished_at) VALUES ('s', 'email', 'mail', 1, 0, 1, 1, now())",
  deliveries: `(batch_id, send_id, channel, person_id, address, address_key, status, due_at, finished_at, snapshot)
    VALUES (1, 's', 'email', 1, 'wren@example.com', 'wren@example.com', 'sent', now(), now(), '{"profile":{"name":"wren"}}')`,
  data_reads: `VALUES (1, '{"feeds":{"name":"wren"}}')`,
  delivery_events: `VALUES (DEFAULT, 1, 1, 's', NULL, NULL, 'clicked', now(), '{"detail":"https://example.com/wren"}')`,
  provider_message_ids: "VALUES (1, 'm')",
  status_changes: "(delivery_id, status) VALUES (1, 'sent')",
  sender_holds: "(provider, sender, evidence, probe_at) VALUES ('mail', 'shop@example.com', 'reply', now())",
  held_deliveries: "VALUES (1, NULL, 's')",
  pending_receipts: "VALUES ('r', 'expo', 1, 'wren-token', now(), now())",
  pending_hits: "VALUES (1, 's', 'https://example.com/wren', NULL, 1, now())",
  result_counts: "VALUES ('s', 1, now(), 'converted', 0, 1, 19.99)",
  report_counts: "VALUES ('offer', '', 0, now(), 'converted', 0, 1, 19.99)",
  uncounted_outcomes: "VALUES ('s', NULL, 'sent', NULL, 1)",
  outcome_totals: "VALUES ('', 'offer', 'sent', '', 1)",
  recent_outcomes:
    "(template, is_marketing, type, amount, first_at, last_at) VALUES ('offer', true, 'sent', 1, now(), now())",
  alerts: "(key, kind, count, message, began_at, resolved_at) VALUES ('k', 'disk', 0, 'Full', now(), now())",
  alert_notifications: "VALUES (DEFAULT, 1, 'opened', 'webhook')",
  workers: "VALUES (DEFAULT, 'host', now())",
  provider_states: "VALUES ('mail')",
  callbacks_seen: "VALUES ('digest')",

  campaign_versions: "VALUES (DEFAULT, 'c', 'digest', 'steps: []')",
  campaigns: "VALUES ('c', 1)",
  paused_campaigns: "VALUES ('c')",
  trigger_runs: "(campaign) VALUES ('c')",
  journeys: `(campaign, version_id, person_id, state, step, event) VALUES ('c', 1, 1, 'failed', 1, '{"by":"wren"}')`,
  journey_wakes: "VALUES (1)",
  segments: "VALUES ('vip', 'where: vip', '{digest}')",
  trigger_watches: "(campaign, rule, reads) VALUES ('c', '{}', '{}')",
  segment_members: "VALUES (1, 1)",
  trigger_dates: "VALUES (1, 1)",
  changed_people: "VALUES (2)",

  collections: `VALUES ('teas', gen_random_uuid(), 1, 'sku', '{sku,"a, \\"b\\""}', '[{"sku":"茶"}]', 'csv', '\\x00ff0a', '{digest}')`,
  collection_changes: "SELECT name, '茶', edition, 1, 1, NULL FROM collections",
  // Larger than a page of a restore.
  images: "VALUES ('i.png', DEFAULT, 'i.png', 'image/png', 1, 1, decode(repeat('00ff', 600000), 'hex'))",
  uploads: "VALUES ('u', 'people.csv', 1, now())",
  upload_parts: "VALUES ('u', 0, 'a')",
  upload_names: "VALUES ('u', '{7}')",

  api_keys: "VALUES ('k', 'digest', 'Shop', 'send')",
  teammates: "VALUES (DEFAULT, 'mate@example.com', 'editor')",
  teammate_links: "VALUES ('digest', 1, now())",
  sign_in_tokens: "VALUES ('digest', now())",
  sessions: "VALUES ('digest', NULL, now(), 1)",
  audit_log: "VALUES (DEFAULT, now(), 'mate@example.com', 'teammate:1', 'send', 'Sent offer')",
  recent_answers: "VALUES ('digest', '{}')",
  recent_calls: "VALUES ('digest')",
  dropped_calls: "VALUES ('invalid', 'track', 'event', 1)",
};

/** Where an export shows each table that holds something of a person's. Null says why it need not. */
const EXPORTED_AS = {
  people: "profiles",
  events: "events",
  deliveries: "records.deliveries",
  data_reads: "records.deliveries",
  delivery_events: "records.deliveries.0.events",
  inbox_messages: "records.inbox",
  journeys: "records.journeys",
  test_sends: "records.test_sends",
  merged_people: "records.merged",
  segment_members: "records.triggers",
  trigger_dates: "records.triggers",
  // The API adds these two to the profile.
  devices: null,
  relationships: null,
  // Only hashes, or only a row id.
  linked_addresses: null,
  changed_people: null,
  // Each lasts moments, and then is an event of its delivery.
  pending_hits: null,
  pending_receipts: null,
  // A teammate's unsent work, which only mentions them.
  send_drafts: null,
};

/** The tables that retention leaves, by why they do not grow with history. */
const LASTING = {
  "a row for each person, or for something of theirs": `people devices objects relationships merged_people linked_addresses
    inbox_messages segment_members trigger_dates`,
  "consent, which must outlast all else": "unsubscribes suppressions opt_ins blocked_identifiers",
  "what someone made, and can delete or still relies on": `template_versions campaign_versions campaigns paused_campaigns segments
    collections collection_changes images send_drafts api_keys teammates`,
  "a row for each name": "secrets numbering provider_states trigger_watches outcome_totals dropped_calls",
  "a queue that workers empty": "workers sender_holds status_changes pending_hits journey_wakes changed_people",
  "folded into a row for each count": "kept_counts",
};

async function tablesOf({ db }: Dearly): Promise<string[]> {
  const tables = await db.rows<{ name: string }>(
    `SELECT relname AS name FROM pg_class WHERE relnamespace = current_schema::regnamespace AND relkind IN ('r', 'p')
       AND NOT relispartition AND relname <> 'dearly_migrations' ORDER BY 1`,
  );
  return tables.map(({ name }) => name);
}

/** A digest of each table's rows, or null if it has none. */
async function contentsOf(dearly: Dearly): Promise<Record<string, string | null>> {
  const digests = (await tablesOf(dearly)).map(
    (name) => `(SELECT md5(string_agg(DISTINCT t::text, ' ')) FROM ${name} t) AS ${name}`,
  );
  return (await dearly.db.rows(`SELECT ${digests.join()}`))[0];
}

const filled = (contents: object) => Object.entries(contents).flatMap(([name, digest]) => (digest ? name : []));

async function withRows(settings = {}) {
  const installed = await install(settings);
  const inserts = Object.entries(ROWS).map(([table, rows]) => `INSERT INTO ${table} ${rows}`);
  await installed.dearly.db.rows(inserts.join(";"));
  return installed;
}

/** The tables that have a `person_id`, and in it this one. */
async function tablesNaming({ db }: Dearly, personId: number): Promise<string[]> {
  const tables = await db.rows<{ name: string }>(
    `SELECT relname AS name FROM pg_class JOIN pg_attribute ON attrelid = oid
     WHERE attname = 'person_id' AND relkind IN ('r', 'p') AND NOT relispartition`,
  );
  const searches = tables.map(({ name }) => `SELECT '${name}' AS name FROM ${name} WHERE person_id = $1`);
  return (await db.rows<{ name: string }>(`${searches.join(" UNION ")} ORDER BY 1`, [personId])).map(
    ({ name }) => name,
  );
}

test("every table comes back from a backup with its rows", async () => {
  const { dearly: source } = await withRows();
  const before = await contentsOf(source);
  expect(filled(before)).toEqual(await tablesOf(source));

  const file = join(makeProject(), "copy.gz");
  await writeBackup(source.db, file);
  const { dearly: target } = await install();
  await restoreBackup(target.db, file, { carryOn: true });
  expect(await contentsOf(target)).toEqual({ ...before, numbering: expect.any(String) });
});

test("whatever holds something of a person's follows a merge, shows in an export, and goes in an erasure", async () => {
  const { dearly, definition } = await withRows();
  const holding = async () =>
    (await tablesHolding(definition.database_url, "wren")).map((name) => name.replace(/_default$/, ""));
  const theirs = await tablesNaming(dearly, 1);
  expect([...theirs, ...(await holding())].filter((name) => !(name in EXPORTED_AS))).toEqual([]);

  await dearly.db.transaction((transaction) => mergePeople(dearly, transaction, { id: "kept" }, { id: "wren" }));
  expect(await tablesNaming(dearly, 1)).toEqual([]);
  expect(await tablesNaming(dearly, 2)).toEqual(expect.arrayContaining(theirs));

  const exported = await exportPerson(dearly, { id: "kept" });
  for (const path of Object.values(EXPORTED_AS)) if (path) expect(exported).toHaveProperty(`${path}.0`);
  expect(exported).toHaveProperty("records.deliveries.0.data_read.feeds.name", "wren");

  await dearly.db.rows("DELETE FROM changed_people");
  await erasePerson(dearly, { id: "kept" }, {});
  expect([await tablesNaming(dearly, 2), await holding()]).toEqual([[], []]);
});

test("retention empties every table that would grow with history", async () => {
  const retentions = ["retention", "event_retention", "journey_retention", "audit_retention"];
  const { dearly } = await withRows(Object.fromEntries(retentions.map((key) => [key, "30d"])));
  const { db } = dearly;
  await countOutcomes(dearly);
  const times = await db.rows<{ table: string; column: string }>(
    `SELECT table_name AS table, column_name AS column FROM information_schema.columns
     WHERE table_schema = current_schema AND table_name = ANY ($1) AND udt_name = 'timestamptz'`,
    [await tablesOf(dearly)],
  );
  await db.rows(
    times.map(({ table, column }) => `UPDATE ${table} SET ${column} = ${column} - interval '2 years'`).join(";"),
  );

  // A journey's data expires before it is deleted, and its trigger run after.
  for (let round = 0; round < 3; round++) await pruning(dearly).run(new AbortController().signal);
  await Promise.all([pruneAlerts(db), mergeRecentOutcomes(db)]);
  expect(filled(await contentsOf(dearly)).sort()).toEqual(Object.values(LASTING).join(" ").split(/\s+/).sort());
});
