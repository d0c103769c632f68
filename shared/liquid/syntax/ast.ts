import type { Documented } from "../definitions.js";

/** A tag with a grammar of its own. */
export type SyntaxTag = Documented;
