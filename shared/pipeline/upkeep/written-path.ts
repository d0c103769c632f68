/** An index, a quoted key, a lookup such as `[sku=B-17]`, whose value may hold any character, or a bare key. */
const STEP = /\[-?\d*\]|\[("(?:[^"\\]|\\.)*")\]|\[.*\]|\.?([^.[]+)/gs;

/**
 * A data path with only the keys that its template spells out. A key that was computed, as in `prices[customer.email]`,
 * may be someone's data, and becomes `[]` as a list's index and a lookup in a collection do.
 */
export function writtenPath(path: string, source: string): string {
  return path.replace(STEP, (step, quoted: string | undefined, bare: string | undefined, offset: number) => {
    const key = bare ?? quoted?.slice(1, -1);
    const isRoot = offset === 0 && bare !== undefined;
    return key !== undefined && (isRoot || source.includes(key)) ? step : "[]";
  });
}

/** A template's text without its samples, which may be copies of real data. */
export function liquidOf({ files }: { files: Record<string, string> }): string {
  return Object.entries(files)
    .flatMap(([path, text]) => (path.includes("/samples/") ? [] : text))
    .join("\n");
}
