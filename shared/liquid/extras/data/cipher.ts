import { Buffer } from "node:buffer";
import { type Context, defineFilter } from "../../definitions.js";
import { BadValue } from "../../problems.js";
import { needsSetting, notOneOf, optionsOf } from "../arguments.js";
import { cryptoPackage } from "../packages.js";

// A token is the nonce, the ciphertext and the tag, in Base64url. The key is the SHA-256 of the project's secret.

const CIPHER = "aes-256-gcm";
const NONCE_BYTES = 12;
const TAG_BYTES = 16;
const COST = 300;

const PARAMETERS = [
  { name: "method", type: "text", default: "AES" },
  { name: "settings", type: "rest" },
] as const;

function keyFor(method: string, settings: readonly unknown[], context: Context): Buffer {
  if (/des/i.test(method)) {
    throw new BadValue("is refused: a DES key is short enough to be found by trying them all", {
      parameter: "method",
      hint: "Use 'AES', whose key comes from liquid.encryption_key.",
    });
  }
  if (method.toUpperCase() !== "AES") throw notOneOf(["AES"], "method");
  if (settings.length > 0) {
    throw new BadValue("takes no key or mode from the template", {
      parameter: "method",
      hint: "Write 'AES' alone, and set liquid.encryption_key.",
    });
  }
  const { encryptionKey } = optionsOf(context);
  if (!encryptionKey) throw needsSetting("encryption_key", "encryptionKey");
  return cryptoPackage().createHash("sha256").update(encryptionKey).digest();
}

/** Derived from the text, so that a retry renders the same token and no two texts share a nonce. */
function nonceFor(text: string, key: Buffer): Buffer {
  const { createHmac } = cryptoPackage();
  const nonceKey = createHmac("sha256", key).update("nonce").digest();
  return createHmac("sha256", nonceKey).update(text).digest().subarray(0, NONCE_BYTES);
}

export const cipherFilters = {
  encrypt: defineFilter({
    summary: "Encrypts text with AES-256-GCM under the project's key, giving a token that is safe in a URL.",
    example: { template: "{{ 'Tea' | encrypt: 'AES' | size }}", result: "42" },
    input: "text",
    parameters: PARAMETERS,
    cost: COST,
    run(text, [method, settings], context) {
      const key = keyFor(method, settings, context);
      const nonce = nonceFor(text, key);
      const cipher = cryptoPackage().createCipheriv(CIPHER, key, nonce);
      return Buffer.concat([nonce, cipher.update(text), cipher.final(), cipher.getAuthTag()]).toString("base64url");
    },
  }),

  decrypt: defineFilter({
    summary: "Undoes `encrypt`.",
    example: { template: "{{ 'Tea' | encrypt: 'AES' | decrypt: 'AES' }}", result: "Tea" },
    input: "text",
    parameters: PARAMETERS,
    cost: COST,
    run(token, [method, settings], context) {
      const key = keyFor(method, settings, context);
      const bytes = Buffer.from(token, "base64url");
      try {
        const nonce = bytes.subarray(0, NONCE_BYTES);
        const decipher = cryptoPackage().createDecipheriv(CIPHER, key, nonce, { authTagLength: TAG_BYTES });
        decipher.setAuthTag(bytes.subarray(-TAG_BYTES));
        return Buffer.concat([decipher.update(bytes.subarray(NONCE_BYTES, -TAG_BYTES)), decipher.final()]).toString();
      } catch {
        throw new BadValue("was not encrypted with this project's key");
      }
    },
  }),
};
