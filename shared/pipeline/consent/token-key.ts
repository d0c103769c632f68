import { type Cipher, createCipheriv, hash } from "node:crypto";

const SHA256_BLOCK = 64;
const SHA256_BYTES = 32;
const AES_BLOCK = 16;

/**
 * HMAC-SHA256 and AES-256-CTR under two fixed keys of 32 bytes. Every email seals several tokens, and setting up one of
 * Node's `Hmac` or `Cipher` objects for each costs several times the work itself, so this keeps what can be kept.
 */
export class TokenKey {
  readonly #innerPad: Buffer;
  /** The outer pad, and then room for the inner hash. */
  readonly #outer: Buffer;
  readonly #blocks: Cipher;

  constructor(macKey: Buffer, cipherKey: Buffer) {
    const padded = (pad: number, length: number): Buffer =>
      Buffer.from(Array.from({ length }, (_, place) => pad ^ (macKey[place] ?? 0)));
    this.#innerPad = padded(0x36, SHA256_BLOCK);
    this.#outer = padded(0x5c, SHA256_BLOCK + SHA256_BYTES);
    this.#blocks = createCipheriv("aes-256-ecb", cipherKey, null).setAutoPadding(false);
  }

  /** RFC 2104. */
  mac(bytes: Buffer): Buffer {
    this.#outer.write(hash("sha256", Buffer.concat([this.#innerPad, bytes]), "binary"), SHA256_BLOCK, "binary");
    return Buffer.from(hash("sha256", this.#outer, "binary"), "binary");
  }

  /** Counter mode, in which encrypting and decrypting are the same step. `start` is the first counter's 16 bytes. */
  applyCipher(start: Buffer, bytes: Buffer): Buffer {
    const counters = Buffer.allocUnsafe(Math.ceil(bytes.length / AES_BLOCK) * AES_BLOCK);
    for (let block = 0; block * AES_BLOCK < counters.length; block++) {
      for (let place = AES_BLOCK - 1, carry = block; place >= 0; place--, carry >>= 8) {
        carry += start[place] as number;
        counters[block * AES_BLOCK + place] = carry;
      }
    }
    const stream = this.#blocks.update(counters);
    for (let place = 0; place < bytes.length; place++) (stream[place] as number) ^= bytes[place] as number;
    return stream.subarray(0, bytes.length);
  }
}
