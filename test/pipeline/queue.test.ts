import { setTimeout as sleep } from "node:timers/promises";
import { expect, it } from "vitest";
import { waitFor } from "../support/wait.js";
import { usePipeline } from "./harness.js";

const install = usePipeline();
const QUEUE_CONNECTIONS =
  "FROM pg_stat_activity WHERE datname = current_database() AND application_name <> 'dearly' AND backend_type = 'client backend'";

it("a queue in PostgreSQL survives broken connections, and leaves none open, at any moment of its life", async () => {
  const { dearly, open } = await install();
  for (const breaks of [true, false]) {
    for (const ageMs of [0, 1, 2, 4, 8, 12, 16, 24, 32, 48]) {
      const other = await open();
      const listener = await other.queue.listen(() => {});
      // Not a wait for anything: it picks the step of starting at which the end comes.
      await sleep(ageMs);
      const breaking = breaks && dearly.db.rows(`SELECT pg_terminate_backend(pid) ${QUEUE_CONNECTIONS}`);
      await Promise.all([breaking, listener.close()]);
      await other.close();
    }
  }
  const left = () => dearly.db.rows(`SELECT query ${QUEUE_CONNECTIONS}`);
  await waitFor(async () => (await left()).length === 0, { timeoutMs: 8000 }).catch(() => undefined);
  expect(await left()).toEqual([]);
});
