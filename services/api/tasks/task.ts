import type { Dearly } from "../../../shared/pipeline/runtime/open.js";

/** Work that may be too heavy for the thread that serves and sends. Its input and result must be plain data. */
export interface Task<Input, Result> {
  /** An editor repeats it at each keystroke, so it has a thread apart, and never waits behind a long task. */
  isInteractive?: boolean;
  /** A small input is run at once, on the main thread. */
  isSmall(dearly: Dearly, input: Input): boolean | Promise<boolean>;
  run(dearly: Dearly, input: Input, control: TaskControl): Promise<Result>;
}

export interface TaskControl {
  /** Aborts when the caller hangs up, or the server stops. A thread that does not heed it soon is ended. */
  readonly signal: AbortSignal;
  /** Call it before storing anything. Either it throws, since the task was stopped, or the task is left to finish. */
  beginStoring: () => void;
  /** Takes the milliseconds spent on rendering. It throws once a small input has proved slow, to start over in a thread. */
  onBusy?: (milliseconds: number) => void;
}

export function defineTask<Input, Result>(task: Task<Input, Result>): Task<Input, Result> {
  return task;
}

const [STOPPABLE, STORING, STOPPED] = [0, 1, 2];

/** Decides, between two threads, whether a task was stopped first or began to store first. */
export class TaskState {
  readonly #cell: Int32Array;

  constructor(readonly memory = new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT)) {
    this.#cell = new Int32Array(memory);
  }

  /** Says whether the task may be stopped. */
  tryStop(): boolean {
    return Atomics.compareExchange(this.#cell, 0, STOPPABLE, STOPPED) !== STORING;
  }

  beginStoring(): void {
    if (Atomics.compareExchange(this.#cell, 0, STOPPABLE, STORING) === STOPPED) throw new Error("The task was stopped");
  }
}
