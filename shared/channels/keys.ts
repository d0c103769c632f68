import { createPrivateKey, sign, type KeyObject } from "node:crypto";
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { codeOf, DearlyError } from "../core/errors.js";

/** The text of a setting that holds PEM or JSON itself, or the path of a file that does. Errors never quote it. */
export function readKeyText(setting: string, value: string, dir = "."): string {
  if (value.trimStart().startsWith("{")) return value;
  // Environment files often hold a key on one line, with \n written out.
  if (value.includes("-----BEGIN")) return value.replaceAll("\\n", "\n");
  try {
    const bytes = readFileSync(resolve(dir, value));
    return new TextDecoder(bytes[0] === 0xff && bytes[1] === 0xfe ? "utf-16le" : "utf-8").decode(bytes);
  } catch (error) {
    throw new DearlyError(
      "invalid_config",
      `${setting} is neither a key nor a file that can be read (${codeOf(error)}). ` +
        "Give the file's whole text, or its path from the project folder.",
    );
  }
}

export function readPrivateKey(setting: string, value: string, type: "rsa" | "ec", dir?: string): KeyObject {
  const key = parsePrivateKey(readKeyText(setting, value, dir));
  if (key?.asymmetricKeyType === type) return key;
  throw new DearlyError(
    "invalid_config",
    `${setting} should be an ${type.toUpperCase()} private key in PEM form, with no passphrase.`,
  );
}

function parsePrivateKey(pem: string): KeyObject | undefined {
  try {
    return createPrivateKey({ key: pem, passphrase: "" });
  } catch {
    return undefined;
  }
}

/** A JSON Web Token: RS256 with an RSA key, ES256 with an EC key. */
export function signJwt(key: KeyObject, keyId: string | undefined, claims: object): string {
  const header = { alg: key.asymmetricKeyType === "rsa" ? "RS256" : "ES256", kid: keyId };
  const signed = [header, claims].map((part) => Buffer.from(JSON.stringify(part)).toString("base64url")).join(".");
  const signature = sign("sha256", Buffer.from(signed), { key, dsaEncoding: "ieee-p1363" });
  return `${signed}.${signature.toString("base64url")}`;
}
