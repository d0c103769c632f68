import { randomInt, randomUUID } from "node:crypto";
import { inChunks } from "../../core/lists.js";
import type { QueueClient } from "./queue-client.js";
import { pause } from "./timing.js";

export interface Subscription {
  close(): Promise<void>;
}

interface JobData<Item> {
  items?: Item[];
  /** The process that added the job, if its own listeners have been told. */
  heardBy?: string;
}

/**
 * What is announced within this time of the last job shares the next one. A job costs as much CPU as sending a few
 * emails, so the gap grows with the load. Where a listener here has begun the work, the job only calls for help.
 */
const GAP_MS = { shortest: 20, perItem: 2, longest: 60, heardHere: 400 };
/** After a quiet time, this many jobs may go at once, so that each worker gets one. */
const MOST_JOBS_AT_ONCE = 16;
/** Job ids come round again, so a queue that no one takes from stops growing. */
const MOST_JOBS_WAITING = 1024;

/** Announces items to the listeners in this process at once, and to one in another process through a queue. */
export class Topic<Item> {
  readonly #name: string;
  readonly #client: QueueClient;
  readonly #thin: (items: readonly Item[]) => Item[];
  readonly #id = randomUUID();
  readonly #listeners = new Set<(item: Item) => void>();
  readonly #flushing = new AbortController();
  #consumer: { stop(): Promise<void> } | undefined;
  #pending: Item[] = [];
  #isPendingHeard = true;
  #announcing: Promise<void> | undefined;
  #announcedAt = -Infinity;
  #jobNumber = randomInt(MOST_JOBS_WAITING);

  /** `thin` leaves out the items that would tell a listener nothing new. */
  constructor(name: string, client: QueueClient, thin: (items: readonly Item[]) => Item[]) {
    this.#name = name;
    this.#client = client;
    this.#thin = thin;
  }

  announce(items: readonly Item[]): void {
    if (items.length === 0) return;
    const few = this.#thin(items);
    this.#tell(few);
    this.#pending.push(...few);
    this.#isPendingHeard &&= this.#listeners.size > 0;
    this.#announcing ??= this.#addJobs();
  }

  listen(listener: (item: Item) => void): Subscription {
    const own = (item: Item): void => listener(item);
    this.#listeners.add(own);
    this.#consumer ??= this.#client.consume({
      name: this.#name,
      onJob: (data) => {
        const { items = [], heardBy } = data as JobData<Item>;
        if (heardBy !== this.#id) this.#tell(items);
      },
    });
    return {
      close: async () => {
        this.#listeners.delete(own);
        if (this.#listeners.size > 0) return;
        const stopping = this.#consumer?.stop();
        this.#consumer = undefined;
        await stopping;
      },
    };
  }

  /** Adds what is pending without further pause, and stops listening. */
  async close(): Promise<void> {
    this.#flushing.abort();
    this.#listeners.clear();
    await Promise.all([this.#announcing, this.#consumer?.stop()]);
  }

  #tell(items: readonly Item[]): void {
    for (const listener of this.#listeners) for (const item of items) listener(item);
  }

  async #addJobs(): Promise<void> {
    while (this.#pending.length > 0) {
      const items = this.#thin(this.#pending.splice(0));
      const heardBy = this.#isPendingHeard ? this.#id : undefined;
      this.#isPendingHeard = true;
      const gapMs = heardBy
        ? GAP_MS.heardHere
        : Math.min(GAP_MS.shortest + items.length * GAP_MS.perItem, GAP_MS.longest);

      const earned = Math.max(1, Math.floor((performance.now() - this.#announcedAt) / gapMs));
      this.#announcedAt = performance.now();
      const jobs = dealt(items, Math.min(earned, MOST_JOBS_AT_ONCE)).map((share) => ({
        id: `wake-${this.#jobNumber++ % MOST_JOBS_WAITING}`,
        data: { items: share, heardBy } satisfies JobData<Item>,
      }));
      const adding = this.#client.use((connection) => connection.add(this.#name, jobs));
      await Promise.all([adding, pause(gapMs, this.#flushing.signal)]);
    }
    this.#announcing = undefined;
  }
}

/** The items in no more than `most` even shares. */
function dealt<Item>(items: readonly Item[], most: number): Item[][] {
  return [...inChunks(items, Math.ceil(items.length / most))];
}
