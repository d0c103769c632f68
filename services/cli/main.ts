#!/usr/bin/env node
import { run } from "./run.js";

// A reader that leaves early, as `head` does, must not stop a send halfway.
for (const stream of [process.stdout, process.stderr]) stream.on("error", () => undefined);

await run(process.argv.slice(2));

// A plugin may hold a timer or a connection that would keep the process alive.
await Promise.all([process.stdout, process.stderr].map((stream) => new Promise((done) => stream.write("", done))));
process.exit();
