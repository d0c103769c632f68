// What a thread runs. It opens the project once, and then takes one task at a time.
import { parentPort, workerData } from "node:worker_threads";
import { openInThread, type Relayed, type ThreadHandle } from "../../../shared/pipeline/runtime/thread-handle.js";
import { type PackedError, packError } from "./errors.js";
import { type TaskName, taskNamed } from "./index.js";
import { TaskState } from "./task.js";

export interface Order {
  name: TaskName;
  input: unknown;
  state: SharedArrayBuffer;
}

export type Report =
  Relayed | { kind: "ready" } | { kind: "done"; result: unknown } | { kind: "failed"; error: PackedError };

const report = (message: Report): void => parentPort?.postMessage(message);
const dearly = await openInThread(workerData as ThreadHandle, report);
let stopping: AbortController | undefined;

async function run({ name, input, state }: Order): Promise<void> {
  const { signal } = (stopping = new AbortController());
  const beginStoring = (): void => new TaskState(state).beginStoring();
  try {
    report({ kind: "done", result: await taskNamed(name).run(dearly, input, { signal, beginStoring }) });
  } catch (error) {
    report({ kind: "failed", error: packError(error) });
  }
}

parentPort?.on("message", (message: Order | "stop") => (message === "stop" ? stopping?.abort() : void run(message)));
report({ kind: "ready" });
