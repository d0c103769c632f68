const MOST_ENTRIES = 1000;

/** Remembers what `compute` gave for each text, and forgets it all when there are too many. */
export function memo<Value>(compute: (text: string) => Value): (text: string) => Value {
  const known = new Map<string, Value>();
  return (text) => {
    const found = known.get(text);
    if (found !== undefined) return found;
    if (known.size >= MOST_ENTRIES) known.clear();
    // A slice of an email would keep the whole email in memory. Slicing a joined string copies it first.
    const copy = ` ${text}`.slice(1);
    const value = compute(copy);
    known.set(copy, value);
    return value;
  };
}
