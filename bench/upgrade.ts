// Usage: npm run bench:upgrade -- [--deliveries 1000000]
// Fills a database as release 0.1.0 would have, with a send for each delivery, and times its migration.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { connect } from "../shared/store/database.js";
import { startEmbedded } from "../shared/store/embedded/server.js";
import { applyMigrations, migrate } from "../shared/store/migrate.js";
import { countAllDeliveries } from "../shared/store/sends/counts.js";
import { expectCount, whole } from "./support/figures.js";

const { values } = parseArgs({ options: { deliveries: { type: "string", default: "1000000" } } });
const size = Number(values.deliveries);

// One in 50 has failed, and has a history. One in 10 of the others was reported as delivered.
const FILL = `
  INSERT INTO template_versions (name, version, digest, files) VALUES ('receipt', 1, 'a', '{}');
  INSERT INTO sends (id, version_id, kind, obeys_unsubscribes, resends_uncertain, routes, audience, context, settings)
  SELECT 's' || n, 1, 'transactional', false, false, '{"email":"smtp"}', '1 person',
    json_build_object('trigger', json_build_object('order', n)), '{}' FROM generate_series(1, ${size}) n;
  INSERT INTO batches (id, send_id, channel, route, priority, queued, sent, failed, finished_at)
  SELECT n, 's' || n, 'email', 'smtp', 0, 0, (n % 50 > 0)::int, (n % 50 = 0)::int, now() FROM generate_series(1, ${size}) n;
  INSERT INTO deliveries (batch_id, send_id, channel, address, attributes, status, reason, history, due_at, finished_at)
  SELECT n, 's' || n, 'email', address, json_build_object('email', address, 'first_name', 'Ada'),
    CASE WHEN n % 50 > 0 THEN 'sent' ELSE 'failed' END, CASE WHEN n % 50 = 0 THEN 'rejected' END,
    CASE WHEN n % 50 = 0 THEN jsonb_build_array(jsonb_build_object('at', now(), 'event', 'deferred', 'detail', '451')) END,
    now(), now()
  FROM generate_series(1, ${size}) n, concat('Person', n, '@example.com') AS address;
  INSERT INTO delivery_news (delivery_id, kind) SELECT id, 'delivered' FROM deliveries WHERE id % 10 = 1;
  ANALYZE`;

const dir = mkdtempSync(join(tmpdir(), "dearly-bench-"));
const server = await startEmbedded(join(dir, ".dearly"));
const db = await connect(server.url);
try {
  await db.transaction((transaction) => applyMigrations(transaction, { only: [1, 2, 3, 4, 5] }));
  await db.rows(FILL);

  const startedAt = performance.now();
  const seconds = (): string => whole((performance.now() - startedAt) / 1000);
  await migrate(db, (step) => console.log(`${seconds().padStart(4)} s  ${step}`));
  console.log(`${whole(size)} deliveries were migrated in ${seconds()} s`);
  const { sent, failed } = await countAllDeliveries(db);
  expectCount("deliveries", sent + failed, size);
} finally {
  await db.close();
  await server.release();
  rmSync(dir, { recursive: true, force: true, maxRetries: 20 });
}
