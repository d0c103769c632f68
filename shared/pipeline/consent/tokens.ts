import { createCipheriv, createHmac, createSecretKey, hkdfSync, timingSafeEqual, type KeyObject } from "node:crypto";

// A token is a tag and a ciphertext. The tag is an HMAC of the text, and is also the cipher's starting vector, as in
// SIV mode. So a token cannot be forged, shows no address to logs or link scanners, and is the same at every render.

const TAG_BYTES = 16;

/** A token made for one purpose is worthless for another. */
export type TokenPurpose = "consent" | "view" | "delivery" | "destination";

interface Keys {
  tag: KeyObject;
  cipher: KeyObject;
}

const derived = new Map<string, Keys>();

function keysFor(signingKey: string, purpose: TokenPurpose): Keys {
  const name = `${purpose} ${signingKey}`;
  const derive = (use: string): KeyObject =>
    createSecretKey(Buffer.from(hkdfSync("sha256", signingKey, "", `dearly ${purpose} ${use}`, 32)));
  const keys = derived.get(name) ?? { tag: derive("tag"), cipher: derive("cipher") };
  derived.set(name, keys);
  return keys;
}

function tagOf(keys: Keys, plain: Buffer): Buffer {
  return createHmac("sha256", keys.tag).update(plain).digest().subarray(0, TAG_BYTES);
}

/** In counter mode, encrypting and decrypting are the same step. */
function applyCipher(keys: Keys, tag: Buffer, bytes: Buffer): Buffer {
  return createCipheriv("aes-256-ctr", keys.cipher, tag).update(bytes);
}

export function sealToken(signingKey: string, purpose: TokenPurpose, text: string): string {
  const keys = keysFor(signingKey, purpose);
  const plain = Buffer.from(text);
  const tag = tagOf(keys, plain);
  return Buffer.concat([tag, applyCipher(keys, tag, plain)]).toString("base64url");
}

/** The text inside a token, unless this installation did not make it. */
export function openToken(signingKey: string, purpose: TokenPurpose, token: string): string | undefined {
  const bytes = Buffer.from(token, "base64url");
  if (bytes.length <= TAG_BYTES || bytes.toString("base64url") !== token) return undefined;
  const keys = keysFor(signingKey, purpose);
  const tag = bytes.subarray(0, TAG_BYTES);
  const plain = applyCipher(keys, tag, bytes.subarray(TAG_BYTES));
  return timingSafeEqual(tag, tagOf(keys, plain)) ? plain.toString() : undefined;
}
