import { SECOND } from "../../../shared/core/duration.js";
import { duration, number } from "./format.js";
import { stderr } from "./screen.js";
import { cyan, dim, joined, type Text } from "./text.js";

const BAR_WIDTH = 24;
const REDRAW_MS = 80;
/** A log gets a line this often, in place of a bar. */
const LOG_EVERY_MS = 5 * SECOND;
/** The rate is that of this stretch, so that a pause or a slow start is soon forgotten. */
const RATE_WINDOW_MS = 10 * SECOND;

/** Shows on standard error how far some work has come. */
export class Progress {
  readonly #label: string;
  readonly #samples: { at: number; done: number }[] = [];
  #shownAt = Date.now();
  #logged = "";

  constructor(label: string) {
    this.#label = label;
  }

  /** `hold` says why nothing moves, in place of the rate. */
  update(done: number, total?: number, hold?: string): void {
    const at = Date.now();
    this.#samples.push({ at, done });
    while (this.#samples.length > 2 && at - (this.#samples[0]?.at ?? at) > RATE_WINDOW_MS) this.#samples.shift();
    if (at - this.#shownAt < (stderr.isLive ? REDRAW_MS : LOG_EVERY_MS)) return;
    this.#shownAt = at;

    const count = total === undefined ? number(done) : `${number(done)} of ${number(total)}`;
    const details = joined([count, hold ?? this.#pace(total)], " · ");
    if (stderr.isLive) return stderr.status([this.#label, " ", total !== undefined && bar(done / total), dim(details)]);
    if (this.#logged !== `${count} ${hold}`) stderr.line(this.#label, ": ", details);
    this.#logged = `${count} ${hold}`;
  }

  #pace(total: number | undefined): Text {
    const [first, last] = [this.#samples[0], this.#samples.at(-1)];
    if (!first || !last || last.done <= first.done || last.at === first.at) return undefined;
    const perMs = (last.done - first.done) / (last.at - first.at);
    const perSecond = perMs * SECOND;
    const rate = `${perSecond < 10 ? perSecond.toFixed(1) : number(perSecond)}/s`;
    return total === undefined || total === last.done
      ? rate
      : `${rate} · ${duration((total - last.done) / perMs)} left`;
  }
}

function bar(share: number): Text {
  const filled = Math.floor((share || 0) * BAR_WIDTH);
  return [cyan("━".repeat(filled)), dim("─".repeat(BAR_WIDTH - filled)), " "];
}
