import { Buffer, isUtf8 } from "node:buffer";
import { type Context, defineFilter } from "../../definitions.js";
import { BadValue } from "../../problems.js";
import { toPlain, toText } from "../../values/text.js";
import { zlibPackage } from "../packages.js";

const ZLIB_STEPS = 1000;
/** Where a gzip header names the system that made it, and the value for "unknown". */
const SYSTEM_BYTE = { at: 9, unknown: 255 };

function fromHex(hex: string): Buffer {
  if (hex.length % 2 !== 0 || /[^\da-f]/i.test(hex)) throw new BadValue("is not hexadecimal");
  return Buffer.from(hex, "hex");
}

/** A list or an object counts as its JSON. */
function contentOf(value: unknown, context: Context): string {
  const plain = toPlain(value, context);
  return typeof plain === "object" && plain !== null ? JSON.stringify(plain) : toText(value, context);
}

function gunzip(packed: Buffer, context: Context): Buffer {
  const { valueSize } = context.limits;
  try {
    return zlibPackage().gunzipSync(packed, { maxOutputLength: Math.min(valueSize, 2 ** 31) });
  } catch (error) {
    if (error instanceof RangeError) context.reserve(valueSize + 1);
    throw new BadValue("is not gzip data in Base64");
  }
}

export const hexFilters = {
  ascii_to_hex: defineFilter({
    summary: "The UTF-8 bytes of text, in hexadecimal.",
    example: { template: '{{ "Tea" | ascii_to_hex }}', result: "546561" },
    input: "text",
    run: (text) => Buffer.from(text).toString("hex"),
  }),
  hex_to_ascii: defineFilter({
    summary: "The text that hexadecimal UTF-8 bytes spell.",
    example: { template: '{{ "546561" | hex_to_ascii }}', result: "Tea" },
    input: "text",
    run(hex) {
      const bytes = fromHex(hex);
      if (!isUtf8(bytes)) throw new BadValue("does not spell text");
      return bytes.toString();
    },
  }),
};

export const hexToBase64 = defineFilter({
  summary: "Rewrites hexadecimal bytes, such as a hash, in Base64.",
  example: { template: '{{ "546561" | hex_base64 }}', result: "VGVh" },
  input: "text",
  run: (hex) => fromHex(hex).toString("base64"),
});

export const byteFilters = {
  size_in_bytes: defineFilter({
    summary: "The size of text in UTF-8, or of a list or object as JSON.",
    example: { template: '{{ "thé" | size_in_bytes }}', result: "4" },
    input: "any",
    run: (value, _, context) => Buffer.byteLength(contentOf(value, context)),
  }),
  zip: defineFilter({
    summary: "Compresses text with gzip, giving Base64.",
    example: { template: '{{ "Tea" | zip | slice: 0, 4 }}', result: "H4sI" },
    input: "any",
    cost: ZLIB_STEPS,
    run(value, _, context) {
      const content = contentOf(value, context);
      context.spend(content.length);
      const packed = zlibPackage().gzipSync(content);
      // So that workers on different systems render the same message.
      packed[SYSTEM_BYTE.at] = SYSTEM_BYTE.unknown;
      return packed.toString("base64");
    },
  }),
  unzip: defineFilter({
    summary: "Undoes `zip`. Content that is not text comes as Base64.",
    example: { template: '{{ "Tea" | zip | unzip }}', result: "Tea" },
    input: "text",
    cost: ZLIB_STEPS,
    run(text, _, context) {
      const bytes = gunzip(Buffer.from(text, "base64"), context);
      return bytes.toString(isUtf8(bytes) && !bytes.includes(0) ? "utf8" : "base64");
    },
  }),
};
