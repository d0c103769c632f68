import { MINUTE } from "../../../shared/core/duration.js";
import { messageOf } from "../../../shared/core/errors.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { threadHandleOf } from "../../../shared/pipeline/runtime/thread-handle.js";
import { Thread } from "./thread.js";

/** Long enough for someone to go from an upload to its preflight, and on to the send. */
const IDLE_MS = 2 * MINUTE;

/** Starts threads as they are needed, and ends those that are left idle. Its user limits how many are taken. */
export class ThreadPool {
  readonly #dearly: Dearly;
  readonly #idle = new Map<Thread, NodeJS.Timeout>();

  constructor(dearly: Dearly) {
    this.#dearly = dearly;
  }

  /** Gives nothing if the project cannot be opened in a thread. */
  async take(signal: AbortSignal): Promise<Thread | undefined> {
    // The one last used comes first, so that any other can run out its time.
    for (const thread of [...this.#idle.keys()].reverse()) {
      this.#remove(thread);
      if (thread.isAlive) return thread;
    }
    try {
      const handle = threadHandleOf(this.#dearly);
      return handle && (await Thread.start(this.#dearly, handle, signal));
    } catch (error) {
      signal.throwIfAborted();
      this.#dearly.log.warn(
        { error: messageOf(error) },
        "A thread could not start, so a large request runs on the main one",
      );
      return undefined;
    }
  }

  giveBack(thread: Thread): void {
    if (thread.isAlive)
      this.#idle.set(
        thread,
        setTimeout(() => void this.#end(thread), IDLE_MS),
      );
  }

  /** For when every thread has been given back. */
  async close(): Promise<void> {
    await Promise.all([...this.#idle.keys()].map((thread) => this.#end(thread)));
  }

  #end(thread: Thread): Promise<void> {
    this.#remove(thread);
    return thread.end();
  }

  #remove(thread: Thread): void {
    clearTimeout(this.#idle.get(thread));
    this.#idle.delete(thread);
  }
}
