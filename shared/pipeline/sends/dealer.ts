import { REST } from "../../store/sends/tests.js";

/** Shares are counted in these parts of the whole, so that no rounding error creeps in. */
const WHOLE = 1_000_000;

/**
 * Deals recipients to a test's arms one by one, with no need to know how many there will be. One is drawn from each
 * stretch of the audience, and each round of draws gives every arm one. So shares are exact, and no order or pattern
 * in a file favours an arm.
 */
export class Dealer {
  readonly #share: number;
  #dealt = 0;
  #drawn = 0;
  #nextDraw: number;
  #round: number[] = [];

  constructor(
    private readonly arms: number,
    percent = 100,
    private readonly random: () => number = Math.random,
  ) {
    this.#share = Math.max(1, Math.round((percent * WHOLE) / 100));
    this.#nextDraw = this.#placeInStretch(0);
  }

  /** The next recipient's arm, or `REST`. */
  next(): number {
    if (this.#dealt++ < this.#nextDraw) return REST;
    this.#nextDraw = this.#placeInStretch(++this.#drawn);
    if (this.#round.length === 0) this.#round = Array.from({ length: this.arms }, (_, arm) => arm);
    return this.#round.splice(Math.floor(this.random() * this.#round.length), 1)[0] ?? 0;
  }

  #placeInStretch(stretch: number): number {
    const start = Math.floor((stretch * WHOLE) / this.#share);
    const end = Math.floor(((stretch + 1) * WHOLE) / this.#share);
    return start + Math.floor(this.random() * (end - start));
  }
}
