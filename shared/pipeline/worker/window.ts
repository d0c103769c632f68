/**
 * Bounds the deliveries that a worker has marked `sending`, and so what a crash can leave uncertain. A route may hold
 * no more places than are left free, so one that stalls never takes them all.
 */
export class InFlightWindow {
  readonly #size: number;
  readonly #held = new Map<string, number>();
  #waiters: { route: string; admit(): void }[] = [];
  #onEmpty: (() => void) | undefined;
  #free: number;

  constructor(size: number) {
    this.#size = this.#free = size;
  }

  /** Gives a promise only when it must wait. */
  enter(route: string): Promise<void> | undefined {
    return this.#take(route) ? undefined : new Promise((admit) => this.#waiters.push({ route, admit }));
  }

  leave(route: string): void {
    this.#held.set(route, (this.#held.get(route) ?? 0) - 1);
    this.#free++;
    if (this.#waiters.length > 0) {
      this.#waiters = this.#waiters.filter((waiter) => {
        const admitted = this.#take(waiter.route);
        if (admitted) waiter.admit();
        return !admitted;
      });
    }
    if (this.#free === this.#size) this.#onEmpty?.();
  }

  async emptied(): Promise<void> {
    if (this.#free < this.#size) await new Promise<void>((resolve) => (this.#onEmpty = resolve));
  }

  #take(route: string): boolean {
    const held = this.#held.get(route) ?? 0;
    if (held >= this.#free) return false;
    this.#held.set(route, held + 1);
    this.#free--;
    return true;
  }
}
