import type { FastifyReply } from "fastify";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { HttpError } from "../http/problems.js";
import { type InputOf, type ResultOf, type TaskName, taskNamed } from "./index.js";
import { ThreadPool } from "./pool.js";
import { Slots } from "./slots.js";

/** How long a small input may keep the main thread busy with rendering. */
const SMALL_TASK_MS = 100;
const INTERACTIVE_LIMITS = { threads: 1, threadQueue: 100 };
const RETRY_AFTER_SECONDS = 10;

class ProvedSlow extends Error {}

type Reply = Pick<FastifyReply, "raw" | "header">;

/** Runs a server's tasks: a small one at once, and any other in a thread, when its turn comes. */
export class TaskRunner {
  readonly #dearly: Dearly;
  readonly #slots: Slots;
  readonly #interactiveSlots: Slots;
  readonly #pool: ThreadPool;
  /** The tasks that wait for a slot or have one. */
  readonly #large = new Map<AbortController, Promise<unknown>>();
  #isStopping = false;

  constructor(dearly: Dearly) {
    this.#dearly = dearly;
    this.#slots = new Slots(dearly.project.api.limits);
    this.#interactiveSlots = new Slots({ ...dearly.project.api.limits, ...INTERACTIVE_LIMITS });
    this.#pool = new ThreadPool(dearly);
  }

  /** The large tasks in hand. */
  get counts(): { running: number; waiting: number } {
    const running = this.#slots.running + this.#interactiveSlots.running;
    return { running, waiting: this.#slots.waiting + this.#interactiveSlots.waiting };
  }

  /** The task stops if the reply's caller hangs up before it has begun to store. */
  async run<Name extends TaskName>(name: Name, input: InputOf<Name>, reply: Reply): Promise<ResultOf<Name>> {
    const stopping = new AbortController();
    const onHangUp = (): void => stopping.abort(new HttpError(400, "bad_request", "The caller hung up."));
    if (reply.raw.destroyed) onHangUp();
    reply.raw.once("close", onHangUp);
    try {
      return (await this.#runAnywhere(name, input, stopping)) as ResultOf<Name>;
    } catch (error) {
      if (error instanceof HttpError && error.code === "busy") reply.header("retry-after", RETRY_AFTER_SECONDS);
      throw error;
    } finally {
      reply.raw.off("close", onHangUp);
    }
  }

  /** Stops the large tasks that have stored nothing, and starts no other. */
  refuseMore(): void {
    this.#isStopping = true;
    for (const stopping of this.#large.keys()) stopping.abort(serverStopping());
  }

  /** Waits for the tasks that are storing, whose callers may have gone, and ends the threads. */
  async close(): Promise<void> {
    await Promise.allSettled(this.#large.values());
    await this.#pool.close();
  }

  async #runAnywhere(name: TaskName, input: unknown, stopping: AbortController): Promise<unknown> {
    const task = taskNamed(name);
    const { signal } = stopping;
    try {
      if (await task.isSmall(this.#dearly, input)) {
        // It is stored even for a caller who does not wait for the answer.
        return await task.run(this.#dearly, input, { signal, beginStoring() {}, onBusy: limitTo(SMALL_TASK_MS) });
      }
    } catch (error) {
      if (!(error instanceof ProvedSlow)) throw error;
    }

    if (this.#isStopping) throw serverStopping();
    const slots = task.isInteractive ? this.#interactiveSlots : this.#slots;
    const running = slots.use(signal, () => this.#runLarge(name, input, signal));
    this.#large.set(stopping, running);
    return running.finally(() => this.#large.delete(stopping));
  }

  async #runLarge(name: TaskName, input: unknown, signal: AbortSignal): Promise<unknown> {
    const thread = await this.#pool.take(signal);
    try {
      signal.throwIfAborted();
      if (thread) return await thread.run(name, input, signal);
      return await taskNamed(name).run(this.#dearly, input, { signal, beginStoring: () => signal.throwIfAborted() });
    } finally {
      if (thread) this.#pool.giveBack(thread);
    }
  }
}

function limitTo(milliseconds: number): (spent: number) => void {
  return (spent) => {
    if ((milliseconds -= spent) < 0) throw new ProvedSlow();
  };
}

function serverStopping(): HttpError {
  return new HttpError(503, "busy", "The server is stopping, and stored nothing of this request. Try again soon.");
}
