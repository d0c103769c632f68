import { defineFilter, type FilterDefinition } from "../../definitions.js";
import { cryptoPackage } from "../packages.js";

const COST = 40;
const TITLES = { md5: "MD5", sha1: "SHA-1", sha256: "SHA-256" };

type Algorithm = keyof typeof TITLES;

function hash(algorithm: Algorithm, start: string): FilterDefinition {
  return defineFilter({
    summary: `The ${TITLES[algorithm]} hash of text, in hexadecimal.`,
    example: { template: `{{ "Tea" | ${algorithm} | slice: 0, 12 }}`, result: start },
    input: "text",
    cost: COST,
    run: (text) => cryptoPackage().createHash(algorithm).update(text).digest("hex"),
  });
}

function hmac(algorithm: Algorithm, start: string): FilterDefinition {
  return defineFilter({
    summary: `The HMAC-${TITLES[algorithm]} of text under a key, in hexadecimal.`,
    example: { template: `{{ "Tea" | hmac_${algorithm}: "pot" | slice: 0, 12 }}`, result: start },
    input: "text",
    parameters: [{ name: "key", type: "text" }],
    cost: COST,
    run: (text, [key]) => cryptoPackage().createHmac(algorithm, key).update(text).digest("hex"),
  });
}

export const hashFilters = {
  md5: hash("md5", "485c264d4482"),
  sha1: hash("sha1", "c675bc77db00"),
  sha256: hash("sha256", "017979e82990"),
  hmac_sha1: hmac("sha1", "b67f48e0cf1e"),
  hmac_sha256: hmac("sha256", "332dbd76dab9"),
};
