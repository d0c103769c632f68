// Rewrites the files that are made from the code. A test fails while one of them is stale.
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { GENERATED } from "./generated.js";

for (const [path, make] of Object.entries(GENERATED)) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, await make());
}
