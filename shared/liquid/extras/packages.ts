import type * as Crypto from "node:crypto";
import { createRequire } from "node:module";
import type * as Zlib from "node:zlib";
import type * as Matcher from "@formatjs/intl-localematcher";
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
export const matcherPackage = onFirstUse<typeof Matcher>("@formatjs/intl-localematcher");

// The facts of CLDR that Intl does not give.

function cldr<Facts>(name: string): () => { supplemental: Facts } {
  return onFirstUse(`cldr-core/supplemental/${name}.json`);
}

export const currencyData = cldr<{
  currencyData: { region: Record<string, Record<string, { _to?: string; _tender?: string }>[]> };
}>("currencyData");
export const parentLocalesData = cldr<{ parentLocales: { parentLocale: Record<string, string> } }>("parentLocales");
export const windowsZonesData = cldr<{
  windowsZones: { mapTimezones: { mapZone: { _other: string; _type: string; _territory: string } }[] };
}>("windowsZones");
export const scriptMetadata = onFirstUse<{ scriptMetadata: Record<string, { rtl: string }> }>(
  "cldr-core/scriptMetadata.json",
);
