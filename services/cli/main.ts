#!/usr/bin/env node
import { CommanderError } from "commander";
import { EXIT } from "./exit-status.js";
import { commandsNamedIn, createProgram } from "./program.js";

// A reader that leaves early, as `head` does, must not stop a send halfway.
for (const stream of [process.stdout, process.stderr]) stream.on("error", () => undefined);

try {
  const args = process.argv.slice(2);
  const program = await createProgram(commandsNamedIn(args));
  await program.parseAsync(args.length > 0 ? args : ["--help"], { from: "user" });
} catch (error) {
  const isHelp = error instanceof CommanderError && error.exitCode === 0;
  process.exitCode = isHelp ? EXIT.ok : EXIT.wrong;
  // Commander has printed its own.
  if (!(error instanceof CommanderError)) (await import("./views/error.js")).showError(error);
}

// A plugin may hold a timer or a connection that would keep the process alive.
await Promise.all([process.stdout, process.stderr].map((stream) => new Promise((done) => stream.write("", done))));
process.exit();
