import type { Readable } from "node:stream";
import { SaxesParser } from "saxes";
import yauzl from "yauzl";
import { DearlyError, messageOf } from "../../../core/errors.js";

export type XmlAttributes = Record<string, string | undefined>;

/** Element names come without their namespace prefix, which some writers use and others do not. */
export interface XmlVisitor {
  open?(name: string, attributes: XmlAttributes): void;
  /** `text` is what came since the last tag. */
  close?(name: string, text: string): void;
}

const MAX_PARTS = 10_000;
/** A spreadsheet's cell holds 32,767 characters, so a stretch this long with no tag is no real workbook. */
const MAX_TEXT_LENGTH = 2 ** 20;

/** The zip file that a workbook is. */
export class Archive {
  readonly #path: string;
  readonly #label: string;

  constructor(path: string, label: string) {
    this.#path = path;
    this.#label = label;
  }

  /** Visits a whole part. A part that is not there is not visited. */
  async visit(part: string, visitor: XmlVisitor, maxBytes: number): Promise<void> {
    const steps = this.walk(part, visitor, maxBytes);
    while (!(await steps.next()).done);
  }

  /** Visits a part, and pauses after each chunk so that the caller can take what the visitor has gathered. */
  async *walk(part: string, visitor: XmlVisitor, maxBytes: number): AsyncGenerator<void> {
    const parser = new SaxesParser({ position: false });
    let text = "";
    let sinceTag = 0;
    parser.on("text", (more) => (text += more));
    parser.on("cdata", (more) => (text += more));
    parser.on("opentag", (tag) => {
      text = "";
      sinceTag = 0;
      visitor.open?.(localName(tag.name), tag.attributes as XmlAttributes);
    });
    parser.on("closetag", (tag) => visitor.close?.(localName(tag.name), text));

    let zip: yauzl.ZipFile | undefined;
    try {
      zip = await yauzl.openPromise(this.#path, { lazyEntries: true, autoClose: false });
      const stream = await this.#open(zip, part, maxBytes);
      if (!stream) return;
      for await (const chunk of stream.setEncoding("utf8") as AsyncIterable<string>) {
        sinceTag += chunk.length;
        if (sinceTag > MAX_TEXT_LENGTH) throw new Error("a cell holds over 1 MB");
        parser.write(chunk);
        yield;
      }
      parser.close();
    } catch (cause) {
      if (cause instanceof DearlyError) throw cause;
      const message = `${this.#label} is a damaged workbook (${messageOf(cause)}). Save it again, as xlsx or CSV.`;
      throw new DearlyError("invalid_input", message, { cause });
    } finally {
      zip?.close();
    }
  }

  async #open(zip: yauzl.ZipFile, part: string, maxBytes: number): Promise<Readable | undefined> {
    if (zip.entryCount > MAX_PARTS) throw new Error(`it has over ${MAX_PARTS} parts`);
    for await (const entry of zip.eachEntry()) {
      if (entry.fileName.toLowerCase() !== part.toLowerCase()) continue;
      // yauzl fails a part that unpacks to more than it declares, so the declared size can be trusted.
      if (entry.uncompressedSize <= maxBytes) return zip.openReadStreamPromise(entry);
      const limit = `${maxBytes / 2 ** 20} MB`;
      throw new DearlyError(
        "too_large",
        `${this.#label} unpacks to over ${limit}. Save it as CSV, which has no limit.`,
      );
    }
    return undefined;
  }
}

function localName(name: string): string {
  return name.slice(name.indexOf(":") + 1);
}
