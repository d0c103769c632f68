import { EXIT } from "./exit-status.js";
import { stderr } from "./terminal/screen.js";
import { dim } from "./terminal/text.js";

/** Under npm, one Ctrl-C arrives twice: from the terminal, and from npm. */
const ECHO_MS = 1000;

let stopping: AbortController | undefined;

/** From the first call on, Ctrl-C and SIGTERM abort this signal in place of ending the process. */
export function stopSignal(): AbortSignal {
  stopping ??= listen();
  return stopping.signal;
}

function listen(): AbortController {
  const controller = new AbortController();
  let askedAt = 0;
  const onSignal = (signal: NodeJS.Signals): void => {
    if (controller.signal.aborted) {
      if (signal === "SIGINT" && Date.now() - askedAt > ECHO_MS) process.exit(EXIT.failed);
      return;
    }
    askedAt = Date.now();
    // Wipes the ^C that the terminal has printed.
    stderr.status("");
    if (signal === "SIGINT") stderr.line(dim("Finishing what is in flight. Press Ctrl-C again to quit at once."));
    controller.abort();
  };
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const) process.on(signal, onSignal);
  return controller;
}
