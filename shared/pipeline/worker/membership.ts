import { hostname } from "node:os";
import { SECOND } from "../../core/duration.js";
import { isTransientError, type Queryable, type Session } from "../../store/database.js";
import { replan } from "../../store/worker/hand-offs.js";
import { heartbeat, holdWorkerLock, newWorkerId } from "../../store/worker/workers.js";
import type { Dearly } from "../runtime/open.js";
import { repeat } from "../runtime/timing.js";

/** A worker's place in the ledger: its id, and the connection whose lock and heartbeats show that it is alive. */
export class Membership {
  readonly id: number;
  readonly #dearly: Dearly;
  #session: Session | undefined;
  #lastUse: Promise<unknown> = Promise.resolve();
  #aliveUntil = 0;
  #beating: { stop(): Promise<void> } | undefined;
  #left = false;

  private constructor(dearly: Dearly, id: number) {
    this.#dearly = dearly;
    this.id = id;
  }

  static async join(dearly: Dearly): Promise<Membership> {
    const member = new Membership(dearly, await newWorkerId(dearly.db));
    const beat = (): Promise<void> => member.use((session) => member.#beat(session));
    await beat();
    const everyMs = Math.min(SECOND, dearly.project.delivery.leaseMs / 4);
    member.#beating = repeat({ name: "The heartbeat", everyMs, log: dearly.log }, beat);
    return member;
  }

  /** False once others may have taken this worker for lost, as after a freeze. */
  get isTrusted(): boolean {
    return performance.now() < this.#aliveUntil;
  }

  /** Gives the work the connection to itself, and connects again first if it broke. */
  use<Result>(work: (session: Queryable) => Promise<Result>): Promise<Result> {
    const result = this.#lastUse.then(async () => {
      try {
        return await work(this.#session ?? (await this.#connect()));
      } catch (error) {
        if (isTransientError(error)) this.#disconnect();
        throw error;
      }
    });
    this.#lastUse = result.catch(() => undefined);
    return result;
  }

  async leave(): Promise<void> {
    await this.#beating?.stop();
    this.#left = true;
    await this.#lastUse;
    await this.#session?.close();
    this.#session = undefined;
  }

  async #connect(): Promise<Session> {
    if (this.#left) throw new Error("The worker has stopped");
    const session = (this.#session = await this.#dearly.db.session());
    await holdWorkerLock(session, this.id);
    await this.#beat(session);
    return session;
  }

  #disconnect(): void {
    this.#aliveUntil = 0;
    this.#session?.close().catch(() => undefined);
    this.#session = undefined;
  }

  async #beat(session: Queryable): Promise<void> {
    const { leaseMs } = this.#dearly.project.delivery;
    // Counted from before the write, so that it ends here no later than it does in the database.
    const sentAt = performance.now();
    await heartbeat(session, { id: this.id, host: hostname(), leaseMs });
    this.#aliveUntil = sentAt + leaseMs;
    await replan(session);
  }
}
