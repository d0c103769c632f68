import { describe, expect, it, onTestFinished } from "vitest";
import { getSend, listDeliveries, send, waitForSend } from "../../shared/index.js";
import { counts, latch, listOf, people } from "../pipeline/harness.js";
import { waitFor } from "../support/wait.js";
import { audit } from "./audit.js";
import { startCluster } from "./cluster.js";

const FIVE = people(5);
const ADDRESSES = FIVE.map(({ email }) => email);

/** One worker on one connection, which sends to five people in order. */
async function sendToFive() {
  const cluster = await startCluster("postgres", { concurrency: 1 });
  onTestFinished(cluster.stop);
  const { id } = (await send(cluster.dearly, { template: "letter", audience: listOf(FIVE) })).send;
  const countsNow = async () => (await getSend(cluster.dearly, id)).counts;
  const finished = async () => (await waitForSend(cluster.dearly, id)).counts;

  /** Holds the server at one step of the third message, the first time. */
  function holdThird(at: string) {
    const [reached, hold] = [latch(), latch()];
    cluster.smtp.onStep = ({ stage, to }) => {
      if (stage !== at || to !== ADDRESSES[2]) return undefined;
      cluster.smtp.heal();
      reached.open();
      return hold.opened;
    };
    return {
      reached: reached.opened.then(() => waitFor(async () => (await countsNow()).sent === 2)),
      release: hold.open,
    };
  }
  return { ...cluster, id, countsNow, finished, holdThird };
}

describe("a worker process", () => {
  it("that is killed after the second of five is followed by one that sends the other three", async () => {
    const cluster = await sendToFive();
    const { reached } = cluster.holdThird("rcpt");
    const first = await cluster.startWorker();
    await reached;
    await first.stop("SIGKILL");
    expect(await getSend(cluster.dearly, cluster.id)).toMatchObject({
      state: "running",
      counts: counts({ sent: 2, queued: 3 }),
    });

    await cluster.startWorker();
    expect(await cluster.finished()).toEqual(counts({ sent: 5 }));
    expect(await audit(cluster, ADDRESSES)).toEqual([]);
  });

  async function dieAfterAcceptance(cluster) {
    cluster.smtp.fail("body", "accept-then-stall", { to: ADDRESSES[2], times: 1 });
    const first = await cluster.startWorker();
    await waitFor(async () => cluster.smtp.received.length === 3 && (await cluster.countsNow()).sent === 2);
    await first.stop("SIGKILL");
    await cluster.startWorker();
    return cluster.finished();
  }

  it("that dies after the provider accepted leaves that one uncertain, and it is not sent again", async () => {
    const cluster = await sendToFive();
    expect(await dieAfterAcceptance(cluster)).toEqual(counts({ sent: 4, uncertain: 1 }));
    expect((await listDeliveries(cluster.dearly, { status: "uncertain" })).items).toMatchObject([
      { reason: "worker_lost" },
    ]);
    expect(await audit(cluster, ADDRESSES)).toEqual([]);
  });

  it("whose claim of a delivery is broken does send twice, and the audit sees it", async () => {
    const cluster = await sendToFive();
    await cluster.dearly.db.rows(`
      CREATE FUNCTION forget() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN NEW.status = OLD.status; RETURN NEW; END';
      CREATE TRIGGER forget BEFORE UPDATE ON deliveries FOR EACH ROW WHEN (NEW.status = 'sending') EXECUTE FUNCTION forget()`);
    await dieAfterAcceptance(cluster);
    expect(await audit(cluster, ADDRESSES)).toEqual(["p3@example.com is sent and arrived 2 times"]);
  });

  it("that was frozen sends nothing that another has taken over", async () => {
    const cluster = await sendToFive();
    const { reached, release } = cluster.holdThird("data");
    const frozen = await cluster.startWorker();
    await reached;
    frozen.child.kill("SIGSTOP");
    release();
    await cluster.startWorker();
    expect(await cluster.finished()).toEqual(counts({ sent: 5 }));

    frozen.child.kill("SIGCONT");
    expect(await frozen.stop()).toMatchObject({ status: 0 });
    expect(await audit(cluster, ADDRESSES)).toEqual([]);
  });

  it.each(["SIGTERM", "SIGINT"] as const)(
    "finishes what is in flight on %s, and leaves nothing uncertain",
    async (signal) => {
      const cluster = await sendToFive();
      const { reached, release } = cluster.holdThird("body");
      const worker = await cluster.startWorker();
      await reached;
      const exited = worker.stop(signal);
      await worker.waitForOutput(/The worker is stopping/);
      release();

      expect(await exited).toMatchObject({ status: 0 });
      expect(await cluster.countsNow()).toEqual(counts({ sent: 3, queued: 2 }));
    },
  );
});
