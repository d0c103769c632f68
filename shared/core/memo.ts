const MOST_ENTRIES = 1000;

/** A slice of an email would keep the whole email in memory. Slicing a joined string copies it first. */
export function detached(text: string): string {
  return ` ${text}`.slice(1);
}

/**
 * Works out each text's answer once. Texts may come from people's data, so it forgets them all when it is full.
 * With `areDetached`, they are kept as they come, and the very same string is then found without being read.
 */
export function memo<Value>(compute: (text: string) => Value, { areDetached = false } = {}): (text: string) => Value {
  const known = new Map<string, Value>();
  return (text) => {
    const found = known.get(text);
    if (found !== undefined || known.has(text)) return found as Value;
    if (known.size >= MOST_ENTRIES) known.clear();
    const key = areDetached ? text : detached(text);
    const value = compute(key);
    known.set(key, value);
    return value;
  };
}
