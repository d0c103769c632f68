import { createInterface } from "node:readline";
import { isatty } from "node:tty";

export const canAsk = (): boolean => isatty(process.stdin.fd) && isatty(process.stderr.fd);

/** Anything but a yes is a no, Ctrl-C and Ctrl-D too. */
export function confirm(question: string): Promise<boolean> {
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  return new Promise((resolve) => {
    terminal.on("close", () => resolve(false));
    terminal.question(`${question} [y/N] `, (answer) => {
      resolve(/^y(es)?$/i.test(answer.trim()));
      terminal.close();
    });
  });
}
