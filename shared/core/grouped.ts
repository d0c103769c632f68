interface Waiting<Item, Result> {
  item: Item;
  resolve(result: Result): void;
  reject(error: unknown): void;
}

/**
 * Turns a function over many items into one over a single item. Calls that arrive while a group is being worked on
 * form the next group, so a lone call waits for nothing, and under load many share one round trip and one commit.
 */
export function grouped<Item, Result>(
  work: (items: Item[]) => Promise<Result[]>,
  maxSize: number,
): (item: Item) => Promise<Result> {
  const waiting: Waiting<Item, Result>[] = [];
  let working = false;

  async function drain(): Promise<void> {
    while (waiting.length > 0) {
      const group = waiting.splice(0, maxSize);
      try {
        const results = await work(group.map(({ item }) => item));
        results.forEach((result, index) => group[index]?.resolve(result));
      } catch (error) {
        for (const call of group) call.reject(error);
      }
    }
    working = false;
  }

  return (item) =>
    new Promise((resolve, reject) => {
      waiting.push({ item, resolve, reject });
      if (working) return;
      working = true;
      // After the other sockets that are ready have been read, so that their calls join this group.
      setImmediate(() => void drain());
    });
}
