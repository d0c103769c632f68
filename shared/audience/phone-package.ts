import { createRequire } from "node:module";
import type * as Phones from "libphonenumber-js";

let loaded: typeof Phones | undefined;

/** Its hundred files would slow the start of every command, and most read no phone number. */
export function phonePackage(): typeof Phones {
  return (loaded ??= createRequire(import.meta.url)("libphonenumber-js") as typeof Phones);
}
