import { describe, expect, it } from "vitest";
import { Membership } from "../../shared/pipeline/worker/membership.js";
import { inTransaction } from "../../shared/store/database.js";
import { findPeople, lockPeople } from "../../shared/store/people/people.js";
import { findProfiles } from "../../shared/store/people/profiles.js";
import { findDueBatches } from "../../shared/store/sends/batches.js";
import { beginHandOffs } from "../../shared/store/sends/status/begin.js";
import { endHandOffs } from "../../shared/store/sends/status/end.js";
import { waitFor } from "../support/wait.js";
import { people, usePipeline } from "./harness.js";

const install = usePipeline();
const MANY = 5000;

/** How many rows of a table some work reads. */
function rowsRead(connection, table: string, work: () => Promise<unknown>) {
  const sql = "SELECT seq_tup_read + idx_tup_fetch AS read FROM pg_stat_xact_user_tables WHERE relname = $1";
  return inTransaction(connection, async () => {
    const [before] = await connection.rows(sql, [table]);
    await work();
    return (await connection.rows(sql, [table]))[0].read - before.read;
  });
}

describe("a ledger that was analyzed when it was small, and has grown", () => {
  async function smallLedger() {
    const { dearly, enqueue } = await install();
    const id = await enqueue(people(1));
    await dearly.db.rows("ALTER TABLE deliveries SET (autovacuum_enabled = off)");
    await dearly.db.rows("ANALYZE deliveries, batches, sends");
    return { dearly, id };
  }

  it("is not scanned to record a hand-off", async () => {
    const { dearly, id } = await smallLedger();
    const member = await Membership.join(dearly);
    await dearly.db.rows("UPDATE batches SET worker_id = $1", [member.id]);
    const ref = { id: 1, batchId: 1, lease: 0, personId: null, address: null, addressKey: null };
    const handOff = async (session) => {
      expect(await beginHandOffs(session, [{ ...ref, renderedAt: 0 }])).toEqual(new Set([1]));
      expect(await endHandOffs(session, [{ ...ref, status: "queued" }], false)).toEqual([]);
    };
    const record = () => member.use((session) => rowsRead(session, "deliveries", () => handOff(session)));
    // PostgreSQL keeps a plan from the sixth run on.
    for (let run = 0; run < 7; run++) await record();
    await dearly.db.rows(
      `INSERT INTO deliveries (batch_id, send_id, channel, due_at) SELECT 1, $1, 'email', now() FROM generate_series(1, $2)`,
      [id, MANY],
    );
    await expect(waitFor(async () => (await record()) < 10).finally(() => member.leave())).resolves.toBe(true);
  });

  it("is not scanned to find each route's most pressing batch", async () => {
    const { dearly, id } = await smallLedger();
    await dearly.db.rows(
      `INSERT INTO batches (send_id, channel, route, priority, due_at, queued)
       SELECT $1, 'email', 'r' || n % 2, n % 3, now() + (n % 6 = 0)::integer * interval '1 day', 1 FROM generate_series(1, $2) n`,
      [id, MANY],
    );
    const session = await dearly.db.session();
    const read = await rowsRead(session, "batches", () => findDueBatches(session)).finally(() => session.close());
    expect(read).toBeLessThan(10);
    expect(await findDueBatches(dearly.db)).toMatchObject([
      { route: "mail", priority: 0 },
      { route: "r0", priority: 1 },
      { route: "r1", priority: 0 },
    ]);
  });
});

it("people who have never been analyzed, as in a first import, are not scanned to find some by address", async () => {
  const { db } = (await install()).dearly;
  await db.rows("ALTER TABLE people SET (autovacuum_enabled = off)");
  await db.rows("INSERT INTO people (email) SELECT 'p' || n || '@example.com' FROM generate_series(1, $1) n", [
    10 * MANY,
  ]);
  const keys = {
    ids: [],
    externalIds: [],
    emails: people(200).map(({ email }) => email),
    withDevices: false,
    withObjects: false,
  };
  const session = await db.session();
  const read = await rowsRead(session, "people", async () => {
    for (const find of [findPeople, lockPeople, findProfiles]) expect(await find(session, keys)).toHaveLength(200);
  }).finally(() => session.close());
  expect(read).toBeLessThan(MANY);
});
