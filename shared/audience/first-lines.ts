const SHARDS = 256;
/** A slot holds the two halves of a hash, then a line. Line 0 marks a free slot. */
const SLOT_SIZE = 3;
const MAX_LOAD = 0.75;
const GROWTH = 1.4;

interface Shard {
  slots: Int32Array;
  used: number;
}

/**
 * The line on which each key was first seen, in about 19 bytes a key where a Map of strings takes over 100.
 * Keys are kept as 64-bit hashes: among a million, the odds that any two collide are one in 37 million.
 * Shards grow one at a time, so growing never needs room for a second copy of the whole.
 */
export class FirstLines {
  readonly #shards: (Shard | undefined)[] = [];

  get(key: string): number | undefined {
    const [high, low] = hash(key);
    const slots = this.#shards[high & (SHARDS - 1)]?.slots;
    return slots?.[findSlot(slots, high, low) + 2] || undefined;
  }

  /** Remembers a key that is not yet here. Lines count from 1. */
  add(key: string, line: number): void {
    const [high, low] = hash(key);
    const shard = (this.#shards[high & (SHARDS - 1)] ??= { slots: new Int32Array(4 * SLOT_SIZE), used: 0 });
    shard.used += 1;
    if (shard.used * SLOT_SIZE > shard.slots.length * MAX_LOAD) shard.slots = grown(shard.slots);
    put(shard.slots, high, low, line);
  }
}

/** The index of the slot that holds the hash, or else of the free slot where it belongs. */
function findSlot(slots: Int32Array, high: number, low: number): number {
  let at = ((low >>> 1) % (slots.length / SLOT_SIZE)) * SLOT_SIZE;
  while (slots[at + 2] !== 0 && (slots[at] !== high || slots[at + 1] !== low)) {
    at += SLOT_SIZE;
    if (at === slots.length) at = 0;
  }
  return at;
}

function put(slots: Int32Array, high: number, low: number, line: number): void {
  const at = findSlot(slots, high, low);
  slots[at] = high;
  slots[at + 1] = low;
  slots[at + 2] = line;
}

function grown(old: Int32Array): Int32Array {
  const slots = new Int32Array(Math.ceil((old.length / SLOT_SIZE) * GROWTH) * SLOT_SIZE);
  for (let at = 0; at < old.length; at += SLOT_SIZE) {
    const line = old[at + 2];
    if (line) put(slots, old[at] ?? 0, old[at + 1] ?? 0, line);
  }
  return slots;
}

/** Two multiply-and-shift lanes. There is no random seed, so every reading of a file finds the same duplicates. */
function hash(key: string): [number, number] {
  let high = 0x243f6a88;
  let low = 0x13198a2e;
  for (let index = 0; index < key.length; index++) {
    const code = key.charCodeAt(index);
    high = Math.imul(high ^ code, 0x85ebca6b);
    high ^= high >>> 15;
    low = Math.imul(low ^ code, 0xc2b2ae35);
    low = (low ^ (low >>> 13)) + high;
    low |= 0;
  }
  return [Math.imul(high, 0x9e3779b1) ^ (low >>> 16), low];
}
