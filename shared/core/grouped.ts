interface Waiting<Item, Result> {
  item: Item;
  resolve(result: Result): void;
  reject(error: unknown): void;
}

/** For work that can wait: after a group, the next begins once this time has passed, or this many calls are waiting. */
export interface Linger {
  ms: number;
  enough: number;
}

/**
 * Turns a function over many items into one over a single item. Calls that arrive while a group is being worked on
 * form the next group, so a lone call waits for nothing, and under load many share one round trip and one commit.
 */
export function grouped<Item, Result>(
  work: (items: Item[]) => Promise<Result[]>,
  maxSize: number,
  linger?: Linger,
): (item: Item) => Promise<Result> {
  const waiting: Waiting<Item, Result>[] = [];
  let working = false;
  let onEnough: (() => void) | undefined;

  async function drain(): Promise<void> {
    while (waiting.length > 0) {
      const group = waiting.splice(0, maxSize);
      try {
        const results = await work(group.map(({ item }) => item));
        results.forEach((result, index) => group[index]?.resolve(result));
      } catch (error) {
        for (const call of group) call.reject(error);
      }
      if (linger && waiting.length > 0 && waiting.length < linger.enough) await gather(linger.ms);
    }
    working = false;
  }

  async function gather(milliseconds: number): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    await new Promise<void>((resolve) => (timer = setTimeout((onEnough = resolve), milliseconds)));
    clearTimeout(timer);
  }

  return (item) =>
    new Promise((resolve, reject) => {
      if (waiting.push({ item, resolve, reject }) === linger?.enough) onEnough?.();
      if (working) return;
      working = true;
      // After the other sockets that are ready have been read, so that their calls join this group.
      setImmediate(() => void drain());
    });
}
