const MAX_ENTRIES = 256;
/** Of all keys together. A value grows with its key, so this bounds the memory. */
const MAX_KEY_LENGTH = 8_000_000;

/** A cache that drops what was used longest ago. */
export class RecentlyUsed<Value> {
  private readonly entries = new Map<string, { value: Value }>();
  private keyLength = 0;

  get(key: string, compute: () => Value): Value {
    const known = this.entries.get(key);
    // Order matters only once the cache is full.
    if (known && this.entries.size < MAX_ENTRIES) return known.value;
    const value = known ? known.value : compute();
    this.set(key, value);
    return value;
  }

  set(key: string, value: Value): void {
    if (!this.entries.delete(key)) this.keyLength += key.length;
    this.entries.set(key, { value });
    for (const oldest of this.entries.keys()) {
      if (oldest === key || (this.entries.size <= MAX_ENTRIES && this.keyLength <= MAX_KEY_LENGTH)) break;
      this.entries.delete(oldest);
      this.keyLength -= oldest.length;
    }
  }
}
