import { isatty } from "node:tty";
import picocolors from "picocolors";
import { type Colors, render, type Text } from "./text.js";

const CLEAR_LINE = "\r\u001B[2K";
const WRAP_OFF = "\u001B[?7l";
const WRAP_ON = "\u001B[?7h";

/** Standard output or standard error. */
class Screen {
  readonly #stream: NodeJS.WriteStream;
  readonly #colors: Colors;
  #hasStatus = false;
  /** Whether someone is watching, on a terminal that can redraw a line. */
  readonly isLive: boolean;

  constructor(stream: NodeJS.WriteStream & { fd: number }) {
    this.#stream = stream;
    // `isTTY` is undefined on a pipe, whatever its type says, and picocolors would then guess from `CI`.
    this.isLive = isatty(stream.fd) && process.env.TERM !== "dumb";
    this.#colors = picocolors.createColors(this.isLive && !process.env.NO_COLOR);
  }

  line(...parts: Text[]): void {
    this.lines([parts]);
  }

  /** Lines that are `false` or nil are left out. */
  lines(lines: readonly Text[]): void {
    stderr.clearStatus();
    const present = lines.filter((line) => line !== false && line != null);
    this.#stream.write(present.map((line) => `${render(line, this.#colors).trimEnd()}\n`).join(""));
  }

  /** A line that the next one replaces. Only a terminal shows it. */
  status(text: Text): void {
    if (!this.isLive) return;
    this.#hasStatus = true;
    this.#stream.write(CLEAR_LINE + WRAP_OFF + render(text, this.#colors) + WRAP_ON);
  }

  clearStatus(): void {
    if (this.#hasStatus) this.#stream.write(CLEAR_LINE);
    this.#hasStatus = false;
  }
}

export const stdout = new Screen(process.stdout);
export const stderr = new Screen(process.stderr);

/** One value a line. Settles when the reader has taken them, with whether it is still there. */
export function printJson(...values: readonly unknown[]): Promise<boolean> {
  stderr.clearStatus();
  // JSON escapes the first range of control characters, but not the second, which terminals also obey.
  const escape = (character: string): string => `\\u00${character.charCodeAt(0).toString(16)}`;
  const text = values.map((value) => `${JSON.stringify(value).replace(/[\u007F-\u009F]/g, escape)}\n`).join("");
  return new Promise((resolve) => process.stdout.write(text, (error) => resolve(!error)));
}
