import { startStatusWebhooks } from "../../shared/pipeline/consent/status-webhooks.js";
import { startCampaignRunner } from "../../shared/pipeline/campaigns/runner.js";
import type { Dearly } from "../../shared/pipeline/open.js";
import { startWorker, type Worker, type WorkerOptions } from "../../shared/pipeline/worker/start.js";

/** All that a worker process does. */
export async function runWorker(dearly: Dearly, options: WorkerOptions = {}): Promise<Worker> {
  const parts = [await startWorker(dearly, options), startStatusWebhooks(dearly), startCampaignRunner(dearly)];
  return { stop: async () => void (await Promise.all(parts.map((part) => part.stop()))) };
}
