import type { Context } from "../definitions.js";
import { Drop, Scalar } from "./kinds.js";

/** A value that is worked out when a template reads it. */
export abstract class Lazy extends Scalar {
  abstract resolve(context: Context): unknown;

  toString(): string {
    return "";
  }
}

class Computed extends Lazy {
  readonly #compute: (context: Context) => unknown;
  readonly #results = new WeakMap<Context, unknown>();

  constructor(compute: (context: Context) => unknown) {
    super();
    this.#compute = compute;
  }

  resolve(context: Context): unknown {
    if (!this.#results.has(context)) {
      const result = this.#compute(context);
      this.#results.set(context, result instanceof Lazy ? result.resolve(context) : result);
    }
    return this.#results.get(context);
  }
}

class Dynamic extends Drop {
  readonly #read: (key: string, context: Context) => unknown;

  constructor(read: (key: string, context: Context) => unknown) {
    super();
    this.#read = read;
  }

  get(key: string, context: Context): unknown {
    return this.#read(key, context);
  }
}

/** A value that is computed only if the template reads it, and at most once in a render. */
export function lazy(compute: (context: Context) => unknown): Lazy {
  return new Computed(compute);
}

/** An object whose keys are answered by a function. Return undefined for a key that it does not have. */
export function dynamic(read: (key: string, context: Context) => unknown): Drop {
  return new Dynamic(read);
}
