import { Gauge, Histogram, Registry } from "prom-client";
import { droppedCalls } from "../../shared/pipeline/ingest/tracking-calls.js";
import { queueStats } from "../../shared/pipeline/results/queue-stats.js";
import { providerHealth } from "../../shared/pipeline/runtime/health.js";
import type { Dearly } from "../../shared/pipeline/runtime/open.js";
import { countAllDeliveries } from "../../shared/pipeline/sends/counts.js";
import { outcomeMetrics } from "./outcome-metrics.js";
import type { TaskRunner } from "./tasks/runner.js";

export interface HandOff {
  provider: string;
  channel: string;
  outcome: string;
  seconds: number;
}

const SECONDS = [0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30];

/** Most gauges are read from the ledger and hold for the installation. Large requests and the histograms are this process's own. */
export class Metrics {
  readonly contentType = Registry.PROMETHEUS_CONTENT_TYPE;
  readonly #dearly: Dearly;
  readonly #registry = new Registry();
  readonly #deliveries = this.#gauge("deliveries", "Deliveries in the ledger", "status");
  readonly #waiting = this.#gauge("queue_waiting", "Deliveries that are due and not yet final", "provider");
  readonly #lag = this.#gauge("queue_lag_seconds", "How long the oldest due delivery has waited");
  readonly #workers = this.#gauge("workers", "Workers that are alive");
  readonly #paused = this.#gauge("provider_paused", "1 while a provider is paused", "provider");
  readonly #held = this.#gauge("sender_held", "1 while a provider refuses a sender", "provider", "sender");
  readonly #dropped = this.#gauge("dropped_calls", "Segment calls that were not stored", "reason", "type", "field");
  readonly #handOffs = this.#histogram(
    "provider_latency_seconds",
    "How long hand-offs take",
    "provider",
    "channel",
    "outcome",
  );
  readonly #requests = this.#histogram("http_request_seconds", "How long requests take", "method", "route", "status");
  readonly #large = this.#gauge("large_requests", "Requests that run in a thread, or wait for one", "state");
  readonly #readOutcomes = outcomeMetrics(this.#registry);
  #tasks: TaskRunner | undefined;

  constructor(dearly: Dearly) {
    this.#dearly = dearly;
  }

  readonly onHandOff = ({ provider, channel, outcome, seconds }: HandOff): void => {
    this.#handOffs.observe({ provider, channel, outcome }, seconds);
  };

  onRequest(labels: { method: string; route: string; status: number }, seconds: number): void {
    this.#requests.observe(labels, seconds);
  }

  watch(tasks: TaskRunner): void {
    this.#tasks = tasks;
  }

  async text(): Promise<string> {
    const dearly = this.#dearly;
    const [counts, queue, providers] = await Promise.all([
      countAllDeliveries(dearly),
      queueStats(dearly),
      providerHealth(dearly),
      this.#readOutcomes(dearly),
    ]);
    for (const [status, count] of Object.entries(counts)) this.#deliveries.set({ status }, count);
    this.#waiting.reset();
    for (const { route, waiting } of queue.routes) this.#waiting.set({ provider: route }, waiting);
    this.#lag.set(queue.lagSeconds);
    this.#workers.set(queue.workers);
    this.#held.reset();
    for (const { name, state, heldSenders } of providers) {
      this.#paused.set({ provider: name }, Number(state === "paused"));
      for (const { sender } of heldSenders) this.#held.set({ provider: name, sender }, 1);
    }
    for (const { reason, type, field, count } of await droppedCalls(dearly))
      this.#dropped.set({ reason, type, field }, count);
    for (const [state, count] of Object.entries(this.#tasks?.counts ?? {})) this.#large.set({ state }, count);
    return this.#registry.metrics();
  }

  #gauge(name: string, help: string, ...labelNames: string[]): Gauge {
    return new Gauge({ name: `dearly_${name}`, help, labelNames, registers: [this.#registry] });
  }

  #histogram(name: string, help: string, ...labelNames: string[]): Histogram {
    return new Histogram({ name: `dearly_${name}`, help, labelNames, buckets: SECONDS, registers: [this.#registry] });
  }
}
