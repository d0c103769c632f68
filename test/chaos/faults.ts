import { expect } from "vitest";
import { writeFiles } from "../support/project.js";
import type { SmtpFault, SmtpStage } from "../support/smtp.js";
import { waitFor } from "../support/wait.js";
import type { Application } from "./application.js";
import { IN_FLIGHT, type Cluster, type WorkerProcess } from "./cluster.js";

const STAGES = ["greeting", "mail", "rcpt", "data", "body"] as const;
export const SMTP_FAULTS: [SmtpStage, SmtpFault][] = [
  ...STAGES.flatMap((stage) => ["defer", "refuse", "stall", "drop"].map((fault) => [stage, fault])),
  ["body", "accept-then-drop"],
  ["body", "accept-then-stall"],
];

/** Keeps a cluster busy, injects faults into it, and remembers what it must account for. */
export class Saboteur {
  readonly refused = new Set<string>();
  /** The most deliveries that the faults so far may have left uncertain. */
  mayBeUncertain = 0;
  workers: WorkerProcess[] = [];
  #armed: [SmtpStage, SmtpFault][] = [];

  constructor(
    private readonly cluster: Cluster,
    private readonly application: Application,
    private readonly pick: (below: number) => number,
  ) {
    cluster.smtp.onStep = ({ stage, to }) => {
      const place = this.#armed.findIndex(([at]) => at === stage);
      if (place < 0) return undefined;
      const [[, fault]] = this.#armed.splice(place, 1);
      if (fault === "refuse" && to) this.refused.add(to);
      else if (stage === "body" && fault !== "defer") this.mayBeUncertain++;
      return fault;
    };
  }

  /** Waits until messages are flowing, at a seeded point of the flow, so that the next fault meets work in hand. */
  async busy(condition: () => unknown = () => true) {
    const { smtp, count } = this.cluster;
    const { application } = this;
    const target = smtp.received.length + 1 + this.pick(30);
    await waitFor(
      async () => {
        if ((await count("batches WHERE due_at <= now()")) < 3) {
          await Promise.all([
            application.sendList(40),
            application.sendSingly(10),
            application.startJourneys(10),
            application.sendAheadOfData(8),
          ]);
          return false;
        }
        return smtp.received.length >= target && condition();
      },
      { intervalMs: 5 },
    );
  }

  async killWorker() {
    await this.#loseWorker("SIGKILL", async (_lost, place) => {
      this.workers[place] = await this.cluster.startWorker();
    });
  }

  async freezeWorker() {
    await this.#loseWorker("SIGSTOP", async (lost) => {
      await this.busy();
      lost.child.kill("SIGCONT");
    });
  }

  async killEnqueuer() {
    const { dir, run, count, dearly } = this.cluster;
    const rows = this.application.newPeople(600);
    writeFiles(dir, { "people.csv": ["email,name", ...rows.map(({ email, name }) => `${email},${name}`)].join("\n") });
    const command = ["send", "letter", "--to", "people.csv", "--detach"];
    const fileSends = () => count("sends WHERE audience = 'people.csv'");
    const sends = await fileSends();

    // A trigger holds the enqueuer at its last row, when it has written whole batches and has not committed.
    const session = await dearly.db.session();
    await session.rows(`SELECT pg_advisory_lock(1);
      CREATE OR REPLACE FUNCTION hold() RETURNS trigger LANGUAGE plpgsql
        AS 'BEGIN PERFORM pg_advisory_xact_lock(1); RETURN NEW; END';
      CREATE OR REPLACE TRIGGER hold BEFORE INSERT ON deliveries FOR EACH ROW WHEN (NEW.line = 601) EXECUTE FUNCTION hold()`);
    const enqueuer = run(...command);
    await waitFor(() => count("pg_locks WHERE locktype = 'advisory' AND objid = 1 AND classid = 0 AND NOT granted"));
    await enqueuer.stop("SIGKILL");
    await session.close();
    expect(await fileSends()).toBe(sends);

    expect(await run(...command).exited).toMatchObject({ status: 0 });
    this.application.accepted.push(...rows.map(({ email }) => email));
  }

  /** The kill comes with the first answer, when other calls are being stored or are stored and not yet answered. */
  async killApi() {
    const { application } = this;
    const calls = Array.from({ length: 10 }, () => [application.sendSingly(1), application.startJourneys(2)]).flat();
    await Promise.race(calls);
    await application.killApi();
    await application.startApi();
    await Promise.all(calls);
  }

  async restartPostgres() {
    // Workers report what was in flight once they are back, so this leaves nothing uncertain.
    await this.cluster.postgres.restart();
  }

  async flushRedis() {
    await this.cluster.redis!.flush();
  }

  async restartRedis() {
    await this.cluster.redis!.restart();
  }

  async upsetSmtp(faults = [SMTP_FAULTS[this.pick(SMTP_FAULTS.length)]]) {
    const { smtp, count } = this.cluster;
    this.#armed.push(...faults);
    await this.busy(() => this.#armed.every(([stage]) => stage === "greeting"));
    // Only a new connection has a greeting, and a dropped one makes way for it.
    while (this.#armed.length > 0) {
      this.#armed.push(["rcpt", "drop"]);
      await this.busy(() => this.#armed.every(([stage]) => stage === "greeting"));
    }
    await waitFor(
      async () => smtp.openConnections() > 0 && (await count("provider_states WHERE paused_at IS NOT NULL")) === 0,
    );
  }

  async #loseWorker(signal: NodeJS.Signals, recover: (lost: WorkerProcess, place: number) => Promise<void>) {
    const place = this.pick(this.workers.length);
    const lost = this.workers[place];
    const lostInFlight = () => this.cluster.count("deliveries WHERE reason = 'worker_lost'");
    await this.busy(lost.holdsBatches);
    const before = await lostInFlight();
    lost.child.kill(signal);
    this.mayBeUncertain += IN_FLIGHT;
    await lost.relieved();
    expect((await lostInFlight()) - before).toBeLessThanOrEqual(IN_FLIGHT);
    await recover(lost, place);
  }
}
