import { EXIT } from "./exit-status.js";
import { stderr } from "./terminal/screen.js";
import { dim } from "./terminal/text.js";

/** Under npm, one Ctrl-C arrives twice: from the terminal, and from npm. */
const ECHO_MS = 1000;

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

let stopping: AbortController | undefined;

/** From the first call on, Ctrl-C and SIGTERM abort this signal in place of ending the process. */
export function stopSignal(): AbortSignal {
  stopping ??= listen();
  return stopping.signal;
}

/** Runs `tidy` when `work` ends, and also before a signal ends the process in the middle of it. */
export async function withTidying<Result>(work: () => Promise<Result>, tidy: () => Promise<void>): Promise<Result> {
  const forget = (): void => SIGNALS.forEach((signal) => process.off(signal, onSignal));
  function onSignal(signal: NodeJS.Signals): void {
    if (stopping) return;
    forget();
    void tidy().finally(() => process.kill(process.pid, signal));
  }
  for (const signal of SIGNALS) process.on(signal, onSignal);
  try {
    return await work();
  } finally {
    await tidy();
    forget();
  }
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
  for (const signal of SIGNALS) process.on(signal, onSignal);
  return controller;
}
