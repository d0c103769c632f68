import { DearlyError } from "./errors.js";

export const MAX_IMAGE_BYTES = 5_000_000;
const MAX_SIDE = 10_000;

/** An uploaded image's id: a hash of its content, and an extension. */
export const IMAGE_ID = /^[0-9a-f]{32}\.(?:png|jpg|gif)$/;

interface Size {
  width: number;
  height: number;
}

export interface ImageFacts extends Size {
  type: string;
  extension: string;
}

/** The formats that every mail client shows. Each reader walks its file to the end, and gives nothing if it cannot. */
const FORMATS = [
  { name: "PNG", type: "image/png", extension: "png", begins: "\x89PNG\r\n\x1a\n", read: readPng },
  { name: "JPEG", type: "image/jpeg", extension: "jpg", begins: "\xff\xd8\xff", read: readJpeg },
  { name: "GIF", type: "image/gif", extension: "gif", begins: "GIF8", read: readGif },
];

const REFUSED: [RegExp, string][] = [
  [/<svg[\s>]/i, "This is an SVG, which can carry scripts, and which most mail clients do not show"],
  [/^RIFF.{4}WEBP/s, "This is a WebP image, which some mail clients do not show"],
  [/^.{4}ftyp(?:hei|mif1|avif)/s, "This is a HEIC or AVIF image, which most mail clients do not show"],
];

export function limitImage(bytes: number): void {
  if (bytes <= MAX_IMAGE_BYTES) return;
  const fix = "Save it smaller: 1,200 pixels across is enough for an email.";
  throw new DearlyError("too_large", `The image is over ${MAX_IMAGE_BYTES / 1e6} MB. ${fix}`);
}

/** Tells what an image is from its bytes alone, and refuses what an email should not show. */
export function inspectImage(content: Buffer): ImageFacts {
  limitImage(content.length);
  const head = content.toString("latin1", 0, 4096);
  const format = FORMATS.find(({ begins }) => head.startsWith(begins));
  if (!format) {
    const known = REFUSED.find(([pattern]) => pattern.test(head))?.[1];
    const cause =
      content.length === 0 ? "The file is empty" : (known ?? "This file is not an image that email can show");
    throw new DearlyError("invalid_input", `${cause}. Save it as PNG, JPEG or GIF.`);
  }
  const size = format.read(content);
  if (!size?.width || !size.height) {
    throw new DearlyError("invalid_input", `This ${format.name} is damaged or cut short. Save it again.`);
  }
  if (Math.max(size.width, size.height) > MAX_SIDE) {
    const cause = `The image is ${size.width} by ${size.height} pixels`;
    throw new DearlyError("too_large", `${cause}. Scale it down to at most ${MAX_SIDE} on each side.`);
  }
  return { ...size, type: format.type, extension: format.extension };
}

function readPng(content: Buffer): Size | undefined {
  const chunks = new Set<string>();
  for (let at = 8; at + 12 <= content.length && !chunks.has("IEND"); at += 12 + content.readUInt32BE(at)) {
    chunks.add(content.toString("latin1", at + 4, at + 8));
  }
  if ([...chunks][0] !== "IHDR" || !chunks.has("IDAT") || !chunks.has("IEND")) return undefined;
  return { width: content.readUInt32BE(16), height: content.readUInt32BE(20) };
}

function readJpeg(content: Buffer): Size | undefined {
  let size: Size | undefined;
  for (let at = 2; at + 9 <= content.length && content[at] === 0xff;) {
    const marker = content.readUInt8(at + 1);
    if (marker === 0xda) return content.includes("\xff\xd9", at, "latin1") ? size : undefined;
    const beginsFrame = marker >= 0xc0 && marker <= 0xcf && ![0xc4, 0xc8, 0xcc].includes(marker);
    if (beginsFrame) size = { height: content.readUInt16BE(at + 5), width: content.readUInt16BE(at + 7) };
    // A marker may be padded with 0xff.
    at += marker === 0xff ? 1 : 2 + content.readUInt16BE(at + 2);
  }
  return undefined;
}

function readGif(content: Buffer): Size | undefined {
  const paletteBytes = (flags = 0): number => (flags & 0x80 ? 3 << ((flags & 7) + 1) : 0);
  let at = 13 + paletteBytes(content[10]);
  let hasFrame = false;
  while (content[at] === 0x21 || content[at] === 0x2c) {
    hasFrame ||= content[at] === 0x2c;
    at += content[at] === 0x2c ? 11 + paletteBytes(content[at + 9]) : 2;
    for (let length = content[at++]; length; length = content[at++]) at += length;
  }
  return hasFrame && at <= content.length
    ? { width: content.readUInt16LE(6), height: content.readUInt16LE(8) }
    : undefined;
}
