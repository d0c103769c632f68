import { MINUTE, SECOND } from "../../../core/duration.js";
import type { Feed } from "../../../message/data/feeds.js";
import type { FeedAnswer } from "./answer.js";

/** Someone who waits for an answer. */
export interface Caller {
  /** A worker would rather come back later than hold a batch for long. A rehearsal waits its turn. */
  canComeBack?: boolean;
  /** Aborted when it no longer needs the answer. */
  signal?: AbortSignal;
}

interface Waiting {
  fetch(): Promise<FeedAnswer>;
  settle(answer: FeedAnswer): void;
  /** Grows as others ask for the same. */
  callers: ReadonlySet<Caller>;
  since: number;
}

const MOST_WAITING = 500;
const LONGEST_WAIT_MS = 5 * SECOND;
const LATEST_TURN_MS = 10 * MINUTE;
/** After this many outages in a row, those who wait are told so, and the feed is spared their requests. */
const OUTAGES_IN_A_ROW = 5;

/** One feed's requests in one process, within its concurrency and rate limit. */
export class FeedQueue {
  readonly #feed: Pick<Feed, "concurrency" | "perSecond">;
  #waiting: Waiting[] = [];
  #running = 0;
  #nextStart = 0;
  #isTimerSet = false;
  #lastTurn = 0;
  /** A moving average, of the answers that came. */
  #latencyMs: number | undefined;
  #outages = 0;
  #lastOutage: FeedAnswer | undefined;

  constructor(feed: Pick<Feed, "concurrency" | "perSecond">) {
    this.#feed = feed;
  }

  get isIdle(): boolean {
    return this.#running === 0 && this.#waiting.length === 0 && this.#nextStart < performance.now();
  }

  ask(fetch: Waiting["fetch"], callers: ReadonlySet<Caller>): Promise<FeedAnswer> {
    return new Promise((settle) => {
      if (this.#waiting.length >= MOST_WAITING && canAllComeBack(callers)) return settle(this.#turnAway());
      this.#waiting.push({ fetch, settle, callers, since: performance.now() });
      this.#advance();
    });
  }

  #advance(): void {
    for (let next = this.#waiting[0]; next; next = this.#waiting[0]) {
      const now = performance.now();
      const isLate = Math.max(now, this.#nextStart) - next.since > LONGEST_WAIT_MS && canAllComeBack(next.callers);
      if (isLate || [...next.callers].every(({ signal }) => signal?.aborted)) next.settle(this.#turnAway());
      else if (this.#running >= this.#feed.concurrency) return;
      else if (now < this.#nextStart) return this.#wakeIn(this.#nextStart - now);
      else void this.#run(next, now);
      this.#waiting.shift();
    }
  }

  #wakeIn(delayMs: number): void {
    if (this.#isTimerSet) return;
    this.#isTimerSet = true;
    const wake = (): void => {
      this.#isTimerSet = false;
      this.#advance();
    };
    // At least each second, so that requests which no one wants any more do not keep the process alive.
    setTimeout(wake, Math.min(Math.ceil(delayMs), SECOND));
  }

  async #run({ fetch, settle }: Waiting, startedAt: number): Promise<void> {
    this.#running++;
    this.#nextStart = startedAt + SECOND / this.#feed.perSecond;
    const answer = await fetch();
    this.#running--;
    settle(answer);

    if (answer.kind === "down" && answer.isOutage) {
      this.#lastOutage = answer;
      if (++this.#outages >= OUTAGES_IN_A_ROW) for (const waiting of this.#waiting.splice(0)) waiting.settle(answer);
    } else {
      const tookMs = performance.now() - startedAt;
      this.#latencyMs = 0.9 * (this.#latencyMs ?? tookMs) + 0.1 * tookMs;
      this.#outages = 0;
    }
    this.#advance();
  }

  /** Each gets a later turn than the last, at a little over the feed's pace, so that a large send comes back bit by bit. */
  #turnAway(): FeedAnswer {
    if (this.#lastOutage && this.#outages >= OUTAGES_IN_A_ROW) return this.#lastOutage;
    const { concurrency, perSecond } = this.#feed;
    const now = performance.now();
    const gapMs = 0.75 * Math.max(SECOND / perSecond, (this.#latencyMs ?? 10) / concurrency);
    this.#lastTurn = Math.min(Math.max(this.#lastTurn, now + SECOND / 2) + gapMs, now + LATEST_TURN_MS);
    return { kind: "busy", afterMs: Math.ceil(this.#lastTurn - now) };
  }
}

function canAllComeBack(callers: ReadonlySet<Caller>): boolean {
  return [...callers].every(({ canComeBack }) => canComeBack);
}
