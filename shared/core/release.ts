import { createRequire } from "node:module";

/** The version of Dearly that is running. */
export const { version: RELEASE } = createRequire(import.meta.url)("dearly/package.json") as { version: string };
