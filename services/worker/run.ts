import { startCampaignRunner } from "../../shared/pipeline/campaigns/runner.js";
import { startWatching } from "../../shared/pipeline/campaigns/watches/start.js";
import { ingest } from "../../shared/pipeline/ingest/ingest.js";
import { startAlerts } from "../../shared/pipeline/results/alerts/alerts.js";
import { startReceipts } from "../../shared/pipeline/results/receipts.js";
import { startStatusWebhooks } from "../../shared/pipeline/results/status-webhooks.js";
import { startSettlingHits } from "../../shared/pipeline/results/tracking/settle.js";
import type { Dearly } from "../../shared/pipeline/runtime/open.js";
import { startWorker, type Worker, type WorkerOptions } from "../../shared/pipeline/worker/start.js";

/** All that a worker process does. */
export async function runWorker(dearly: Dearly, options: WorkerOptions = {}): Promise<Worker> {
  const parts = [
    await startWorker(dearly, options),
    startStatusWebhooks(dearly),
    startAlerts(dearly),
    startReceipts(dearly),
    startWatching(dearly),
    startSettlingHits(dearly),
    startCampaignRunner(dearly, (transaction, signals) => ingest(dearly, transaction, signals)),
  ];
  return { stop: async () => void (await Promise.all(parts.map((part) => part.stop()))) };
}
