import { hash } from "node:crypto";
import { SECOND } from "../../../core/duration.js";
import { messageOf } from "../../../core/errors.js";
import { memo } from "../../../core/memo.js";
import { addHits, type Hit } from "../../../store/results/hits.js";
import { clickOfToken, deliveryOfPixel, type TrackedDelivery } from "../../consent/tracked-links.js";
import type { Dearly } from "../../runtime/open.js";
import { atMost, repeat, type Repeating } from "../../runtime/timing.js";
import { machineReason, type Visitor } from "./machines.js";
import { settleHits } from "./settle.js";

export type { Visitor } from "./machines.js";

const STORE_EVERY_MS = 200;
const SETTLE_EVERY_MS = 500;
const HITS_AT_ONCE = 5000;
/** While the database is away. */
const MOST_WAITING = 100_000;
const LAST_TRY_MS = 5 * SECOND;

const agentOf = memo((userAgent) => Number.parseInt(hash("sha1", userAgent).slice(0, 7), 16));

/** Answers pixels and tracked links from their tokens alone, and stores the hits afterwards, many at a time. */
export class HitRecorder {
  readonly #dearly: Dearly;
  readonly #waiting: Hit[] = [];
  /** Started by the first hit, so that a project which tracks nothing pays nothing. */
  #loops: Repeating[] | undefined;
  #mayHaveStored = false;
  #dropped = 0;

  constructor(dearly: Dearly) {
    this.#dearly = dearly;
  }

  /** Says whether the token is this installation's. */
  open(token: string, visitor: Visitor): boolean {
    const delivery = deliveryOfPixel(this.#dearly, token);
    if (delivery) this.#add(delivery, null, visitor);
    return delivery !== undefined;
  }

  /** Gives where the link leads, in the characters that a header can hold. */
  click(token: string, visitor: Visitor): string | undefined {
    const click = clickOfToken(this.#dearly, token);
    if (!click) return undefined;
    this.#add(click, click.url, visitor);
    return /^[!-~]+$/.test(click.url) ? click.url : new URL(click.url).href;
  }

  /** Stores what it holds. A worker settles what is left. */
  async stop(): Promise<void> {
    const stopping = Promise.all(this.#loops?.map((loop) => loop.stop()) ?? []).then(() => this.#store());
    await atMost(LAST_TRY_MS, stopping).catch((error: unknown) =>
      this.#dearly.log.error({ error: messageOf(error), hits: this.#waiting.length }, "Some opens and clicks are lost"),
    );
  }

  #add({ deliveryId, sendId }: TrackedDelivery, url: string | null, visitor: Visitor): void {
    if (this.#waiting.length >= MOST_WAITING) return void this.#dropped++;
    const reason = machineReason(url === null ? "open" : "click", visitor);
    this.#waiting.push({ deliveryId, sendId, url, reason, agent: agentOf(visitor.userAgent ?? ""), at: Date.now() });
    const { log } = this.#dearly;
    this.#loops ??= [
      repeat({ name: "Storing opens and clicks", everyMs: STORE_EVERY_MS, log }, () => this.#store()),
      repeat({ name: "Counting opens and clicks", everyMs: SETTLE_EVERY_MS, log }, (signal) => this.#settle(signal)),
    ];
  }

  async #store(): Promise<void> {
    do {
      const hits = this.#waiting.slice(0, HITS_AT_ONCE);
      if (hits.length === 0) return;
      await addHits(this.#dearly.db, hits);
      this.#waiting.splice(0, hits.length);
      this.#mayHaveStored = true;
    } while (this.#waiting.length >= HITS_AT_ONCE);
    if (this.#dropped === 0) return;
    this.#dearly.log.error(
      { hits: this.#dropped },
      "Some opens and clicks came while the database was away, and are lost",
    );
    this.#dropped = 0;
  }

  async #settle(signal: AbortSignal): Promise<void> {
    if (!this.#mayHaveStored) return;
    this.#mayHaveStored = false;
    let isLeft = true;
    try {
      isLeft = await settleHits(this.#dearly, signal);
    } finally {
      this.#mayHaveStored ||= isLeft;
    }
  }
}
