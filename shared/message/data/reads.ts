import type { Attributes } from "../../core/vocabulary.js";
import { BadValue } from "../../liquid/problems.js";
import { keyText } from "../../liquid/render/missing.js";
import { matchText, PATH, type Query, type Rows, ROWS } from "../../liquid/values/outside.js";
import type { DataView } from "../types.js";
import { Collection } from "./collection.js";
import { type LoadedData, Unavailable } from "./loaded.js";

/** What a render reads is kept with its delivery, so this bounds the ledger. */
export const MOST_VALUES_READ = 10_000;

const TOO_MANY = new Unavailable([
  {
    code: "limit_exceeded",
    message: `The message reads more than ${MOST_VALUES_READ.toLocaleString("en")} values of collections and feeds`,
    hint: "Narrow a collection with where or find before a loop or a map, and give long loops a limit.",
  },
]);

/** Shows collections and feeds to one render, and notes which of their values it reads. */
export class Reads implements DataView {
  readonly roots: Attributes = {};
  /** The first thing read that could not be given. */
  unavailable: Unavailable | undefined;
  readonly #watchers: Record<string, Watcher> = {};
  #count = 0;

  constructor(loaded: LoadedData) {
    for (const root of ["collections", "feeds"] as const) {
      if (loaded[root].size === 0) continue;
      const byName: Attributes = {};
      loaded[root].forEach((value, name) => (byName[name] = value));
      const watcher = new Watcher(byName, this, undefined, root);
      this.#watchers[root] = watcher;
      this.roots[root] = watcher.proxy;
    }
  }

  count(): void {
    if (++this.#count <= MOST_VALUES_READ) return;
    this.unavailable ??= TOO_MANY;
    throw new BadValue("is one too many to read");
  }

  /** What was read, as JSON from which `replay` can show it again. */
  kept(): Attributes {
    const kept: Attributes = {};
    for (const root in this.#watchers) kept[root] = this.#watchers[root]?.kept();
    return kept;
  }
}

/** An object or a list as a render sees it. */
class Watcher implements ProxyHandler<object>, Rows {
  readonly proxy: object;
  /** A key that was only found to be there has no value. */
  readonly #seen = new Map<string, unknown>();
  #answers: Map<string, unknown> | undefined;

  /** `collection` is given if the value is a list of its rows. */
  constructor(
    private readonly value: object,
    private readonly reads: Reads,
    private readonly parent: Watcher | undefined,
    private readonly step: string | Query,
    private readonly collection?: Collection,
  ) {
    this.proxy = new Proxy(value, this);
  }

  get(value: object, key: string | symbol): unknown {
    if (key === ROWS) return this.collection && this;
    if (key === PATH) return this.#path();
    const found: unknown = Reflect.get(value, key);
    if (typeof key !== "string" || !Object.hasOwn(value, key)) return found;
    if (key === "length" && Array.isArray(value)) return found;

    let seen = this.#seen.get(key);
    if (seen === undefined) this.#seen.set(key, (seen = this.#watch(found, key)));
    return seen instanceof Watcher ? seen.proxy : seen;
  }

  /** Listing an object's keys asks this of each. */
  getOwnPropertyDescriptor(value: object, key: string | symbol): PropertyDescriptor | undefined {
    const descriptor = Reflect.getOwnPropertyDescriptor(value, key);
    if (descriptor && typeof key === "string" && !Array.isArray(value) && !this.#seen.has(key)) {
      this.reads.count();
      this.#seen.set(key, undefined);
    }
    return descriptor;
  }

  answer(query: Query): unknown {
    this.#answers ??= new Map();
    if (!this.#answers.has(query.key)) {
      this.reads.count();
      const result = this.collection?.answer(this.value as unknown[], query) ?? null;
      const collection = Array.isArray(result) ? this.collection : undefined;
      const isWatched = typeof result === "object" && result !== null;
      this.#answers.set(query.key, isWatched ? new Watcher(result, this.reads, this, query, collection) : result);
    }
    const answer = this.#answers.get(query.key);
    return answer instanceof Watcher ? answer.proxy : answer;
  }

  /** An object keeps the keys that were read. A list is `[length, items by index, [query, answer] pairs]`. */
  kept(): unknown {
    const { value } = this;
    if (!Array.isArray(value)) {
      const kept: Attributes = {};
      for (const key in value) if (this.#seen.has(key)) kept[key] = keptOf(this.#seen.get(key));
      return kept;
    }
    const items: Attributes = {};
    for (const [index, item] of this.#seen)
      if (!(item instanceof Watcher && item.#isUnreadObject())) items[index] = keptOf(item);
    if (!this.collection) return [value.length, items];
    // As an object's keys, queries would each be interned, which costs more than the lookup.
    const answers: unknown[] = [];
    this.#answers?.forEach((answer, key) => answers.push([key, keptOf(answer)]));
    return [value.length, items, answers];
  }

  #isUnreadObject(): boolean {
    return this.#seen.size === 0 && !Array.isArray(this.value);
  }

  #watch(found: unknown, key: string): unknown {
    if (found instanceof Collection) return new Watcher(found.rows, this.reads, this, key, found);
    if (found instanceof Unavailable) {
      this.reads.unavailable ??= found;
      return null;
    }
    if (typeof found === "object" && found !== null) return new Watcher(found, this.reads, this, key);
    // An object's key was counted when it was found.
    if (!this.#seen.has(key)) this.reads.count();
    return found ?? null;
  }

  #path(): string {
    const { parent, step } = this;
    const start = parent ? parent.#path() : "";
    if (typeof step !== "string") return start + (step.match ? matchText(step.match) : `[${step.key.slice(0, 100)}]`);
    return parent ? start + keyText(Array.isArray(parent.value) ? Number(step) : step) : step;
  }
}

function keptOf(seen: unknown): unknown {
  return seen instanceof Watcher ? seen.kept() : (seen ?? null);
}
