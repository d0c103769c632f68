import { hkdfSync, timingSafeEqual } from "node:crypto";
import { memo } from "../../core/memo.js";
import { TokenKey } from "./token-key.js";

// A token is a tag and a ciphertext. The tag is an HMAC of the text, and is also the cipher's starting vector, as in
// SIV mode. So a token cannot be forged, shows no address to logs or link scanners, and is the same at every render.

const TAG_BYTES = 16;

/** A token made for one purpose is worthless for another. */
export type TokenPurpose = "consent" | "view" | "delivery" | "destination";

const keysOf = memo((signingKey) =>
  memo((purpose) => {
    const derive = (use: string): Buffer =>
      Buffer.from(hkdfSync("sha256", signingKey, "", `dearly ${purpose} ${use}`, 32));
    return new TokenKey(derive("tag"), derive("cipher"));
  }),
);

function tagOf(key: TokenKey, plain: Buffer): Buffer {
  return key.mac(plain).subarray(0, TAG_BYTES);
}

export function sealToken(signingKey: string, purpose: TokenPurpose, text: string): string {
  const key = keysOf(signingKey)(purpose);
  const plain = Buffer.from(text);
  const tag = tagOf(key, plain);
  return Buffer.concat([tag, key.applyCipher(tag, plain)]).toString("base64url");
}

/** The text inside a token, unless this installation did not make it. */
export function openToken(signingKey: string, purpose: TokenPurpose, token: string): string | undefined {
  const bytes = Buffer.from(token, "base64url");
  if (bytes.length <= TAG_BYTES || bytes.toString("base64url") !== token) return undefined;
  const key = keysOf(signingKey)(purpose);
  const tag = bytes.subarray(0, TAG_BYTES);
  const plain = key.applyCipher(tag, bytes.subarray(TAG_BYTES));
  return timingSafeEqual(tag, tagOf(key, plain)) ? plain.toString() : undefined;
}
