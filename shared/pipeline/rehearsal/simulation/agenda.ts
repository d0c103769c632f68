/** Things to do, each at its time. */
export class Agenda<Item> {
  /** In order of time, and of arrival within one. */
  readonly #entries: { atMs: number; item: Item }[] = [];

  get nextMs(): number {
    return this.#entries[0]?.atMs ?? Infinity;
  }

  add(atMs: number, item: Item): void {
    // Most things go at or near the end.
    this.#entries.splice(this.#entries.findLastIndex((entry) => entry.atMs <= atMs) + 1, 0, { atMs, item });
  }

  takeDue(nowMs: number): Item[] {
    const later = this.#entries.findIndex(({ atMs }) => atMs > nowMs);
    return this.#entries.splice(0, later < 0 ? Infinity : later).map(({ item }) => item);
  }
}
