import { createRequire } from "node:module";

export const { version } = createRequire(import.meta.url)("dearly/package.json") as { version: string };
