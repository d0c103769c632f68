import { maxEncodedLength, writeQuotedPrintable } from "./quoted-printable.js";

const MAX_BYTES_PER_CHARACTER = 3;

// Composing never waits, so every message can be built in the same space and copied out once.
const sharedInput = Buffer.allocUnsafeSlow(256 * 1024);
const sharedOutput = Buffer.allocUnsafeSlow(512 * 1024);

/** Collects the bytes of one message. Finish with one writer before starting the next. */
export class MimeWriter {
  private output: Buffer = sharedOutput;
  private length = 0;

  /** Adds text that is already fit for the wire. */
  verbatim(text: string): void {
    this.reserve(text.length * MAX_BYTES_PER_CHARACTER);
    this.length += this.output.write(text, this.length);
  }

  quotedPrintable(text: string): void {
    const fits = text.length * MAX_BYTES_PER_CHARACTER <= sharedInput.length;
    const bytes = fits ? sharedInput.subarray(0, sharedInput.write(text)) : Buffer.from(text);
    this.reserve(maxEncodedLength(bytes.length));
    this.length = writeQuotedPrintable(bytes, this.output, this.length);
  }

  /** One character for each byte. A string this short-lived costs far less than a Buffer, which is outside the heap. */
  finish(): string {
    return this.output.toString("latin1", 0, this.length);
  }

  private reserve(byteCount: number): void {
    if (this.length + byteCount <= this.output.length) return;
    const larger = Buffer.allocUnsafe(this.length + byteCount + sharedOutput.length);
    this.output.copy(larger, 0, 0, this.length);
    this.output = larger;
  }
}
