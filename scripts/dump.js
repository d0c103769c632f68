// Usage: DATABASE_URL=… npm run dump [-- BUILT_CHECKOUT]. Run it once for each release, and commit what it writes.
// It uses the release through its public interface alone, and records what it stored and what it said about that.
// The tests in test/package hold every later release to those answers. The database must be empty, and pg_dump on the PATH.
import { resolve } from "node:path";
import { dumpInUse } from "./dump/in-use.js";
import { withProject } from "./dump/release.js";
import { dumpStarter } from "./dump/starter.js";

const checkout = resolve(process.argv[2] ?? ".");
const { DATABASE_URL } = process.env;
if (!DATABASE_URL) throw new Error("Set DATABASE_URL to an empty database that pg_dump can read.");

await withProject(checkout, {}, dumpStarter);
await withProject(checkout, { DATABASE_URL }, dumpInUse);
