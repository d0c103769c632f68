import { CommanderError } from "commander";
import { EXIT } from "./exit-status.js";
import { commandsNamedIn, createProgram } from "./program.js";

/** Runs one command line, and leaves its status in `process.exitCode`. */
export async function run(args: readonly string[]): Promise<void> {
  try {
    const program = await createProgram(commandsNamedIn(args));
    await program.parseAsync(args.length > 0 ? args : ["--help"], { from: "user" });
  } catch (error) {
    const isHelp = error instanceof CommanderError && error.exitCode === 0;
    process.exitCode = isHelp ? EXIT.ok : EXIT.wrong;
    // Commander has printed its own.
    if (!(error instanceof CommanderError)) (await import("./views/error.js")).showError(error);
  }
}
