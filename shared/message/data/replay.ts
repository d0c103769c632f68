import { isAttributes } from "../../core/json-file.js";
import type { Attributes } from "../../core/vocabulary.js";
import { PATH, type Rows, ROWS } from "../../liquid/values/outside.js";
import type { DataView } from "../types.js";

/** Gives the render that made `Reads.kept` the same values again. */
export function replay(kept: Attributes): DataView {
  return { roots: restored(kept, "") as Attributes };
}

/** Only a render that failed would show a path, so the root's name will do for all. */
function restored(kept: unknown, root: string): unknown {
  if (isAttributes(kept)) {
    const entries = Object.entries(kept).map(([key, inner]) => [key, restored(inner, root || key)]);
    return Object.defineProperty(Object.fromEntries(entries), PATH, { value: root });
  }
  if (!Array.isArray(kept)) return kept;

  const [length, items, answers] = kept as [number, Attributes, [string, unknown][]?];
  // An item that is not listed was never looked into.
  const list: unknown[] = Array.from({ length }, () => ({}));
  for (const [index, item] of Object.entries(items)) list[Number(index)] = restored(item, root);
  const answered = answers && new Map(answers.map(([key, answer]) => [key, restored(answer, root)]));
  const rows: Rows | undefined = answered && { answer: ({ key }) => answered.get(key) };
  return Object.defineProperties(list, { [PATH]: { value: root }, [ROWS]: { value: rows } });
}
