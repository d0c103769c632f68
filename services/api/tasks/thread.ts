import { mkdtemp, rm } from "node:fs/promises";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Worker } from "node:worker_threads";
import { SECOND } from "../../../shared/core/duration.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { receiveRelayed, type ThreadHandle } from "../../../shared/pipeline/runtime/thread-handle.js";
import { unpackError } from "./errors.js";
import { type TaskName, taskNamed } from "./index.js";
import { TaskState } from "./task.js";
import type { Order, Report } from "./thread-main.js";

const SCRIPT = join("dist", "services", "api", "tasks", "thread-main.js");
/**
 * A task that stops by itself within this time leaves its thread warm for the next. An editor hangs up at each
 * keystroke, and would otherwise keep a thread starting over.
 */
const GRACE_MS = { start: 10 * SECOND, interactive: 10 * SECOND, other: SECOND };

/** One worker thread, with the project open in it. */
export class Thread {
  readonly #worker: Worker;
  /** Settles once the thread has ended and left nothing behind. */
  readonly #ended: Promise<void>;
  #awaited: { resolve(result: unknown): void; reject(error: Error): void } | undefined;
  #isAlive = true;

  /** Rejects if the project cannot be opened in a thread. */
  static async start(dearly: Dearly, handle: ThreadHandle, signal: AbortSignal): Promise<Thread> {
    // A thread that is ended runs no `finally`, and would leave its copy of an upload on the disk.
    const folder = await mkdtemp(join(tmpdir(), "dearly-thread-")).catch(() => undefined);
    const thread = new Thread(dearly, handle, folder);
    await thread.#nextAnswer(signal, () => true, GRACE_MS.start);
    return thread;
  }

  private constructor(dearly: Dearly, handle: ThreadHandle, folder: string | undefined) {
    const script = join(createRequire(import.meta.url).resolve("dearly/package.json"), "..", SCRIPT);
    const env = { ...process.env, ...(folder && { TMPDIR: folder, TEMP: folder }) };
    this.#worker = new Worker(script, { workerData: handle, env });
    this.#worker.on("message", (report: Report) => {
      if (report.kind === "ready") this.#awaited?.resolve(undefined);
      else if (report.kind === "done") this.#awaited?.resolve(report.result);
      else if (report.kind === "failed") this.#awaited?.reject(unpackError(report.error));
      else receiveRelayed(dearly, report);
    });

    let crash: Error | undefined;
    this.#worker.on("error", (error) => {
      crash = error;
      if (!this.#awaited) dearly.log.warn({ err: error }, "An idle thread failed");
    });
    this.#ended = new Promise<number>((resolve) => this.#worker.once("exit", resolve)).then(async (code) => {
      this.#isAlive = false;
      if (folder) await rm(folder, { recursive: true, force: true }).catch(() => undefined);
      this.#awaited?.reject(crash ?? new Error(`The thread exited with code ${code}`));
    });
  }

  get isAlive(): boolean {
    return this.#isAlive;
  }

  /** Settles only once the task is no longer running, even if it was stopped. */
  run(name: TaskName, input: unknown, signal: AbortSignal): Promise<unknown> {
    const state = new TaskState();
    this.#worker.postMessage({ name, input, state: state.memory } satisfies Order);
    return this.#nextAnswer(
      signal,
      () => state.tryStop(),
      GRACE_MS[taskNamed(name).isInteractive ? "interactive" : "other"],
    );
  }

  async end(): Promise<void> {
    this.#isAlive = false;
    await this.#worker.terminate();
    await this.#ended;
  }

  async #nextAnswer(signal: AbortSignal, mayStop: () => boolean, graceMs: number): Promise<unknown> {
    let deadline: NodeJS.Timeout | undefined;
    const stop = (): void => {
      if (!mayStop()) return;
      this.#worker.postMessage("stop");
      deadline = setTimeout(() => void this.end(), graceMs);
    };
    if (signal.aborted) stop();
    else signal.addEventListener("abort", stop);
    try {
      return await new Promise((resolve, reject) => (this.#awaited = { resolve, reject }));
    } catch (error) {
      throw deadline ? signal.reason : error;
    } finally {
      this.#awaited = undefined;
      clearTimeout(deadline);
      signal.removeEventListener("abort", stop);
    }
  }
}
