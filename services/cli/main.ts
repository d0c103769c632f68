#!/usr/bin/env node
import { setFlagsFromString } from "node:v8";
import { run } from "./run.js";

// Where memory is plentiful, V8 lets garbage grow to four times the live heap. A long send leaves a steady stream of it.
setFlagsFromString("--heap-growing-percent=30");
// After a burst of lasting objects, such as a collection's rows, V8 takes some of a delivery's for lasting too. Those
// then keep each rendered email alive until a full collection, which comes five times as often.
setFlagsFromString("--no-allocation-site-pretenuring");

// A reader that leaves early, as `head` does, must not stop a send halfway.
for (const stream of [process.stdout, process.stderr]) stream.on("error", () => undefined);

await run(process.argv.slice(2));

// A plugin may hold a timer or a connection that would keep the process alive.
await Promise.all([process.stdout, process.stderr].map((stream) => new Promise((done) => stream.write("", done))));
process.exit();
