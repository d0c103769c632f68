import { DearlyError } from "../../core/errors.js";
import { isAttributes } from "../../core/json-file.js";
import type { RenderInput } from "../types.js";
import { Collection } from "./collection.js";
import type { LoadedData } from "./loaded.js";
import type { DataNeeds } from "./needs.js";
import { Reads } from "./reads.js";

/**
 * The collections and feeds that a sample supplies.
 * @throws DearlyError if a collection is not a list of objects.
 */
export function sampledData({ roots = {} }: RenderInput, needs: DataNeeds): LoadedData {
  const entriesOf = (root: unknown): [string, unknown][] => (isAttributes(root) ? Object.entries(root) : []);
  const collections = entriesOf(readsCollections(needs) && roots.collections).map(([name, rows]) => {
    if (Array.isArray(rows) && rows.every(isAttributes)) return [name, new Collection(rows)] as const;
    throw new DearlyError("invalid_input", `In a context, collections.${name} must be a list of objects.`);
  });
  return { collections: new Map(collections), feeds: new Map(entriesOf(roots.feeds)) };
}

/** A preview's input, with this data in place of what its sample has under the same roots. */
export function withData(input: RenderInput, needs: DataNeeds, loaded: LoadedData): RenderInput {
  const roots = { ...input.roots };
  if (readsCollections(needs)) delete roots.collections;
  if (needs.feeds.length > 0) delete roots.feeds;
  return { ...input, roots, data: () => new Reads(loaded) };
}

/** Otherwise a root of that name is a plugin's, or the sender's own. */
function readsCollections({ collections, anyCollection, mayMeanOwnData }: DataNeeds): boolean {
  return (collections.length > 0 || anyCollection) && !mayMeanOwnData;
}
