import type * as Crypto from "node:crypto";
import { createRequire } from "node:module";
import type * as Zlib from "node:zlib";
import type * as Html from "htmlparser2";
import type * as Phones from "libphonenumber-js";
import type * as Regex from "re2js";
import type * as Xss from "xss";

// Few templates need these, and together they take longer to load than the whole engine. Rendering is synchronous,
// so they are required on first use.

const require = createRequire(import.meta.url);

function onFirstUse<Package>(name: string): () => Package {
  let loaded: Package | undefined;
  return () => (loaded ??= require(name) as Package);
}

export const cryptoPackage = onFirstUse<typeof Crypto>("node:crypto");
export const zlibPackage = onFirstUse<typeof Zlib>("node:zlib");
export const htmlPackage = onFirstUse<typeof Html>("htmlparser2");
export const phonePackage = onFirstUse<typeof Phones>("libphonenumber-js");
export const regexPackage = onFirstUse<typeof Regex>("re2js");
export const xssPackage = onFirstUse<typeof Xss>("xss");
