import type { Problem } from "../../core/problems.js";
import type { Collection } from "./collection.js";

export interface Retry {
  afterMs: number;
  /** A turn that has not come yet costs no attempt. */
  isAttempt: boolean;
}

/** Stands for a collection or a feed that could not be loaded. A render fails only if it reads that one. */
export class Unavailable {
  constructor(
    readonly problems: Problem[],
    /** Present if the fault may pass. */
    readonly retry?: Retry,
  ) {}
}

export type LoadedCollections = ReadonlyMap<string, Collection | Unavailable>;

/** What is loaded for one render, by name. */
export interface LoadedData {
  collections: LoadedCollections;
  /** JSON, or `Unavailable`. */
  feeds: ReadonlyMap<string, unknown>;
}
