import { createRequire } from "node:module";
import { dirname } from "node:path";

const require = createRequire(import.meta.url);

/** The folder that Dearly itself is in. */
export const PACKAGE_DIR = dirname(require.resolve("dearly/package.json"));
export const { version: VERSION } = require("dearly/package.json") as { version: string };

/** How to call Dearly, for commands that people will copy. Under npm, it is not on their path. */
export const DEARLY = process.env.npm_command ? "npx dearly" : "dearly";
