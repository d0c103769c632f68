import { type Claim, MOST_BATCHES_AT_ONCE } from "../../store/sends/leases.js";
import { PRIORITIES } from "../sends/priority.js";

/** What a lane knows to be due: the batches that queue jobs named, and the priorities at which it must poll for more. */
export class DueWork {
  readonly #named = PRIORITIES.map((): number[] => []);
  readonly #polled = new Set<number>();

  /** The most urgent priority at which something may be due, or Infinity. */
  get priority(): number {
    return PRIORITIES.find((priority) => this.#polled.has(priority) || this.#named[priority]?.length) ?? Infinity;
  }

  name(batch: number, priority: number): void {
    const named = this.#named[priority];
    if (named && named.length < MOST_BATCHES_AT_ONCE) named.push(batch);
    else this.poll(priority);
  }

  /** Batches that no job names may be due at this priority, or behind it. */
  poll(priority: number): void {
    for (const level of PRIORITIES) if (level >= priority) this.#polled.add(level);
  }

  /** The next claim, which is forgotten here. A poll finds the named batches too, in their turn. */
  take(upToPriority: number): Pick<Claim, "upToPriority" | "named"> {
    const { priority } = this;
    if (!this.#polled.has(priority)) return { upToPriority, named: this.#named[priority]?.splice(0) ?? [] };
    for (const level of PRIORITIES.filter((each) => each <= upToPriority)) {
      this.#polled.delete(level);
      this.#named[level] = [];
    }
    return { upToPriority };
  }
}
