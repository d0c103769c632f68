import type { Logger } from "pino";
import { SECOND } from "../../core/duration.js";
import { codeOf, DearlyError, messageOf } from "../../core/errors.js";
import type { Consumer, QueueConnection } from "./bullmq.js";
import type { QueueServer } from "./queue-backends.js";
import { atMost, repeat } from "./timing.js";

const RECONNECT_MS = SECOND;
const CLOSE_WAIT_MS = 2 * SECOND;
const WARNING_GAP_MS = 30 * SECOND;

/** Keeps a process connected to the queue's server, from first use. Its faults are logged, and never thrown. */
export class QueueClient {
  readonly #server: QueueServer;
  readonly #log: Logger;
  #producer: Promise<QueueConnection> | undefined;
  #fault: { error: DearlyError; at: number } | undefined;
  #warnedAt = -Infinity;
  #isClosed = false;

  constructor(server: QueueServer, log: Logger) {
    this.#server = server;
    this.#log = log;
  }

  /** Gives the fault, if the work could not be done. */
  async use(work: (connection: QueueConnection) => Promise<void>): Promise<DearlyError | undefined> {
    if (this.#isClosed) return undefined;
    if (this.#fault && performance.now() - this.#fault.at < RECONNECT_MS) return this.#fault.error;
    const producer = (this.#producer ??= this.#connect());
    try {
      await work(await producer);
      return undefined;
    } catch (cause) {
      if (this.#producer === producer) void this.#disconnect();
      this.#fault = { error: this.#report(cause), at: performance.now() };
      return this.#fault.error;
    }
  }

  /** Takes a queue's jobs on a connection of its own, until it is stopped. */
  consume(consumer: Consumer): { stop(): Promise<void> } {
    const consuming = repeat({ name: "Taking jobs", everyMs: RECONNECT_MS, log: this.#log }, async (signal) => {
      const connection = await this.#connect();
      const abandon = (): void => void connection.close();
      try {
        signal.throwIfAborted();
        // A server that never answers must not keep the process from ending.
        signal.addEventListener("abort", abandon);
        await connection.ready().finally(() => signal.removeEventListener("abort", abandon));
        await connection.consume(consumer, signal);
      } catch (cause) {
        if (!signal.aborted) this.#report(cause);
      }
      await atMost(CLOSE_WAIT_MS, connection.close());
    });
    return { stop: () => atMost(CLOSE_WAIT_MS, consuming.stop()) };
  }

  close(): Promise<void> {
    this.#isClosed = true;
    return this.#disconnect();
  }

  /** BullMQ is slow to load, and most commands never need it. */
  async #connect(): Promise<QueueConnection> {
    const { QueueConnection } = await import("./bullmq.js");
    return new QueueConnection(this.#server);
  }

  async #disconnect(): Promise<void> {
    const closing = this.#producer?.then((connection) => connection.close()).catch(() => undefined);
    this.#producer = undefined;
    await atMost(CLOSE_WAIT_MS, closing);
  }

  #report(cause: unknown): DearlyError {
    const error = new DearlyError("unreachable", this.#explain(cause), { cause });
    if (!this.#isClosed && performance.now() - this.#warnedAt >= WARNING_GAP_MS) {
      this.#warnedAt = performance.now();
      this.#log.warn({ error: error.message }, "The queue cannot be used, so workers find their work by polling");
    }
    return error;
  }

  #explain(cause: unknown): string {
    const reason = messageOf(cause).replace(/\.$/, "");
    if (this.#server.redisUrl) return `Cannot use Redis: ${reason}. Check REDIS_URL, and that the server is running.`;
    const lacksRight = codeOf(cause) === "42501";
    const fix = " It needs a schema of its own: GRANT CREATE ON DATABASE to Dearly's user, or set REDIS_URL.";
    return `Cannot use the queue in PostgreSQL: ${reason}.${lacksRight ? fix : ""}`;
  }
}
