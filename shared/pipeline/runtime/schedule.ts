import type { Logger } from "pino";
import { MINUTE, SECOND } from "../../core/duration.js";
import { messageOf } from "../../core/errors.js";
import type { QueueClient } from "./queue-client.js";
import { atMost, repeat } from "./timing.js";
import type { Subscription } from "./topic.js";

/** Recurring work. It must be safe to run in two processes at once, as it does while the queue is down. */
export interface Round {
  id: string;
  everyMs: number;
  run(signal: AbortSignal): Promise<unknown>;
}

const CLOSE_WAIT_MS = 2 * SECOND;

export function startSchedule(
  { name, client, log }: { name: string; client: QueueClient; log: Logger },
  rounds: readonly Round[],
): Subscription {
  const closing = new AbortController();
  const running = new Map<Round, Promise<unknown>>();
  const ranAt = new Map<Round, number>();

  async function run(round: Round | undefined): Promise<void> {
    if (!round || running.has(round) || closing.signal.aborted) return;
    ranAt.set(round, performance.now());
    const work = round.run(closing.signal).catch((error: unknown) => {
      log.warn({ error: messageOf(error), round: round.id }, "Scheduled work failed, and will be tried again");
    });
    running.set(round, work);
    await work;
    running.delete(round);
  }

  /** Redis may have lost the schedule, or be down. */
  async function keepScheduled(): Promise<void> {
    for (const round of rounds) {
      const fault = await client.use((connection) => connection.schedule(name, round.id, round.everyMs));
      if (fault && performance.now() - (ranAt.get(round) ?? 0) >= round.everyMs) void run(round);
    }
  }

  for (const round of rounds) void run(round);
  const onJob = (data: unknown): Promise<void> => run(rounds.find(({ id }) => id === (data as Pick<Round, "id">).id));
  const consumer = client.consume({ name, onJob, atOnce: rounds.length });
  const everyMs = Math.min(MINUTE, ...rounds.map((round) => round.everyMs));
  const keeper = repeat({ name: "Scheduling", everyMs, log }, keepScheduled);
  return {
    async close() {
      closing.abort();
      await Promise.all([atMost(CLOSE_WAIT_MS, keeper.stop()), consumer.stop(), ...running.values()]);
    },
  };
}
