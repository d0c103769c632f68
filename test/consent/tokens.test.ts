import { createCipheriv, createHmac } from "node:crypto";
import fc from "fast-check";
import { expect, test } from "vitest";
import { TokenKey } from "../../shared/pipeline/consent/token-key.js";

const bytes = (minLength, maxLength = minLength) =>
  fc.uint8Array({ minLength, maxLength, size: "max" }).map((array) => Buffer.from(array));

/** Ends in a run of 0xff, so that counting on from it carries. */
const counter = fc.tuple(bytes(16), fc.integer({ min: 0, max: 16 })).map(([start, from]) => start.fill(0xff, from));

test("a token's key gives what OpenSSL's HMAC-SHA256 and AES-256-CTR give, each time that it is used", () => {
  const uses = fc.array(fc.tuple(counter, bytes(0, 5000)), { minLength: 2, maxLength: 4 });
  fc.assert(
    fc.property(bytes(32), bytes(32), uses, (macKey, cipherKey, texts) => {
      const key = new TokenKey(macKey, cipherKey);
      for (const [start, text] of texts) {
        expect(key.mac(text).toString("hex")).toBe(createHmac("sha256", macKey).update(text).digest("hex"));
        const expected = createCipheriv("aes-256-ctr", cipherKey, start).update(text);
        expect(key.applyCipher(start, text).toString("hex")).toBe(expected.toString("hex"));
      }
    }),
    { seed: 1, numRuns: 100 },
  );
});
