import { startStatusWebhooks } from "../../shared/pipeline/consent/status-webhooks.js";
import type { Dearly } from "../../shared/pipeline/open.js";
import { startWorker, type Worker, type WorkerOptions } from "../../shared/pipeline/worker/start.js";

/** All that a worker process does. */
export async function runWorker(dearly: Dearly, options: WorkerOptions = {}): Promise<Worker> {
  const parts = [await startWorker(dearly, options), startStatusWebhooks(dearly)];
  return { stop: async () => void (await Promise.all(parts.map((part) => part.stop()))) };
}
