import type { Data } from "../options.js";
import type { Evaluate } from "../syntax/ast.js";
import type { Loop } from "./loop.js";

/** Gives the data path that a value came from. It is asked only when a problem or a fallback needs a name. */
export type Origin = Evaluate<string | undefined>;

/**
 * Gives each variable's name two neighbouring slots when a template is compiled. The first is for a loop or a
 * partial to bind for a while, and hides the second, which `assign` sets.
 */
export class Slots {
  readonly #slots: Map<string, number>;
  readonly #assigned: Set<string>;

  constructor(inherited?: Slots) {
    this.#slots = new Map(inherited && inherited.#slots);
    this.#assigned = new Set(inherited && inherited.#assigned);
  }

  get count(): number {
    return this.#slots.size * 2;
  }

  find(name: string): number | undefined {
    return this.#slots.get(name);
  }

  bound(name: string): number {
    let slot = this.#slots.get(name);
    if (slot === undefined) this.#slots.set(name, (slot = this.count));
    return slot;
  }

  assigned(name: string): number {
    this.#assigned.add(name);
    return this.bound(name) + 1;
  }

  /** Whether the template assigns this name anywhere. */
  isAssigned(name: string): boolean {
    return this.#assigned.has(name);
  }

  /** A slot in which a tag remembers something. */
  hidden(name: string): number {
    return this.bound(`\0${name}`);
  }
}

/** The variables and counters of a template. A partial has its own under `render`, and shares them under `include`. */
export class Scope {
  /** By slot. Nil is kept as null, since undefined means that the slot is not set. */
  readonly values: unknown[];
  #origins: (Origin | undefined)[] | undefined;
  loop: Loop | undefined = undefined;
  counters: Map<string, number> | undefined = undefined;
  cycles: Map<unknown, number> | undefined = undefined;

  lastChanged: string | undefined = undefined;

  constructor(
    size: number,
    readonly data: Data | undefined,
  ) {
    this.values = new Array<unknown>(size);
  }

  get origins(): (Origin | undefined)[] {
    return (this.#origins ??= new Array<Origin | undefined>(this.values.length));
  }

  /** Binds slots while some work is done. */
  with<Result>(bindings: readonly Binding[], work: () => Result): Result {
    const hidden = bindings.map((binding) => this.bind(binding));
    try {
      return work();
    } finally {
      for (const binding of hidden.reverse()) this.bind(binding);
    }
  }

  /** Returns what the slot held before. */
  bind({ slot, value, origin }: Binding): Binding {
    const before = { slot, value: this.values[slot], origin: this.#origins?.[slot] };
    this.values[slot] = value;
    if (origin ?? before.origin) this.origins[slot] = origin;
    return before;
  }
}

export interface Binding {
  slot: number;
  value: unknown;
  origin?: Origin | undefined;
}
