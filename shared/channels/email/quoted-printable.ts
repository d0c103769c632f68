const [TAB, LF, CR, SPACE, DOT, EQUALS] = [0x09, 0x0a, 0x0d, 0x20, 0x2e, 0x3d];
const HEX = Buffer.from("0123456789ABCDEF");

/** RFC 2045 allows 76 characters a line, and a soft break takes one of them. */
const LINE_ROOM = 75;

/** 1 for each byte that may stand for itself. */
const LITERAL = Uint8Array.from({ length: 256 }, (_, byte) =>
  Number(byte === TAB || (byte >= SPACE && byte <= 0x7e && byte !== EQUALS)),
);

/** The most bytes that encoding this many can take: three for each, and the soft breaks. */
export function maxEncodedLength(byteCount: number): number {
  return byteCount * 4 + 8;
}

/**
 * Writes UTF-8 text as quoted-printable with CRLF line ends, and returns the offset after it.
 * A dot that would start a line is escaped, so the result needs no dot-stuffing: the bytes that are signed are the
 * bytes that are sent.
 */
export function writeQuotedPrintable(source: Uint8Array, target: Uint8Array, offset: number): number {
  const length = source.length;
  const from = new DataView(source.buffer, source.byteOffset, length);
  const to = new DataView(target.buffer, target.byteOffset, target.length);
  let read = 0;
  let write = offset;
  let lineStart = offset;

  while (read < length) {
    // Nearly all of a message's bytes pass through here, most of them four at a time.
    if (write > lineStart || source[read] !== DOT) {
      const runStart = read;
      const runEnd = Math.min(length, read + LINE_ROOM - (write - lineStart));
      while (read + 4 <= runEnd) {
        const word = from.getInt32(read, true);
        // The bytes that turn out to need escaping are written over.
        to.setInt32(write, word, true);
        const marks = markNonLiteral(word);
        const count = marks === 0 ? 4 : (31 - Math.clz32(marks & -marks)) >> 3;
        read += count;
        write += count;
        if (marks !== 0) break;
      }
      while (read < runEnd) {
        const byte = source[read] as number;
        if (LITERAL[byte] === 0) break;
        target[write++] = byte;
        read++;
      }
      const last = target[write - 1];
      // Relays may strip a blank that ends a line, so it is taken back and escaped.
      if (read > runStart && (last === SPACE || last === TAB) && endsLine(source, read)) {
        read--;
        write--;
      }
      if (read === length) break;
    }

    const byte = source[read] as number;
    if (endsLine(source, read)) {
      read += byte === CR ? 2 : 1;
    } else if (write - lineStart + 3 > LINE_ROOM) {
      target[write++] = EQUALS;
    } else {
      target[write++] = EQUALS;
      target[write++] = HEX[byte >> 4] as number;
      target[write++] = HEX[byte & 0x0f] as number;
      read++;
      continue;
    }
    target[write++] = CR;
    target[write++] = LF;
    lineStart = write;
  }
  return write;
}

/**
 * Sets the top bit of the first of four bytes that is below a space, above a tilde or an equals sign.
 * Later bytes may be marked wrongly, by a carry.
 */
function markNonLiteral(word: number): number {
  const equals = word ^ 0x3d3d3d3d;
  return (word | (word + 0x01010101) | (word - 0x20202020) | ((equals - 0x01010101) & ~equals)) & 0x80808080;
}

function endsLine(source: Uint8Array, index: number): boolean {
  if (index === source.length) return true;
  const byte = source[index];
  return byte === LF || (byte === CR && source[index + 1] === LF);
}
