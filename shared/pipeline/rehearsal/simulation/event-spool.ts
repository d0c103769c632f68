import { randomUUID } from "node:crypto";
import { closeSync, openSync, readSync, unlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { DearlyError, messageOf } from "../../../core/errors.js";
import type { PastEvent } from "../../../store/people/past-events.js";

const BYTES_IN_MEMORY = 4 * 1024 * 1024;

/** Events by number, from 0. They are kept in memory while they are few, and in a temporary file after that. */
export class EventSpool {
  /** Where each event begins, and where the last ends. */
  readonly #offsets = [0];
  #tail = Buffer.allocUnsafe(BYTES_IN_MEMORY);
  #written = 0;
  #file: number | undefined;

  /** Gives its number. */
  add(event: PastEvent): number {
    const json = JSON.stringify(event);
    const [start = 0] = this.#offsets.slice(-1);
    const length = Buffer.byteLength(json);
    if (start + length > this.#written + this.#tail.length) this.#flush(start);
    if (length > this.#tail.length) this.#tail = Buffer.allocUnsafe(length);
    this.#tail.write(json, start - this.#written);
    return this.#offsets.push(start + length) - 2;
  }

  get(number: number): PastEvent {
    const [start = 0, end = 0] = this.#offsets.slice(number, number + 2);
    if (this.#file === undefined || start >= this.#written)
      return JSON.parse(this.#tail.toString("utf8", start - this.#written, end - this.#written)) as PastEvent;
    const bytes = Buffer.allocUnsafe(end - start);
    readSync(this.#file, bytes, { position: start });
    return JSON.parse(bytes.toString()) as PastEvent;
  }

  close(): void {
    if (this.#file !== undefined) closeSync(this.#file);
    this.#file = undefined;
  }

  #flush(end: number): void {
    try {
      writeFileSync((this.#file ??= openUnnamedFile()), this.#tail.subarray(0, end - this.#written));
    } catch (cause) {
      const fix = "Free some space there, set TMPDIR to another folder, or simulate fewer events.";
      throw new DearlyError("too_large", `The events cannot be kept in ${tmpdir()}: ${messageOf(cause)}. ${fix}`, {
        cause,
      });
    }
    this.#written = end;
  }
}

/** It has no name, so no one's data is left behind if the process is killed. */
function openUnnamedFile(): number {
  const path = join(tmpdir(), `dearly-events-${randomUUID()}`);
  const file = openSync(path, "wx+", 0o600);
  unlinkSync(path);
  return file;
}
