const MOST_ENTRIES = 1000;

/** Works out each text's answer once. Texts may come from people's data, so it forgets them all when it is full. */
export function memo<Value>(compute: (text: string) => Value): (text: string) => Value {
  const known = new Map<string, Value>();
  return (text) => {
    const found = known.get(text);
    if (found !== undefined || known.has(text)) return found as Value;
    if (known.size >= MOST_ENTRIES) known.clear();
    // A slice of an email would keep the whole email in memory. Slicing a joined string copies it first.
    const copy = ` ${text}`.slice(1);
    const value = compute(copy);
    known.set(copy, value);
    return value;
  };
}
