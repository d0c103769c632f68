import type { Dialect } from "../definitions.js";
import { entryOf } from "../extras/arguments.js";
import { dearly } from "./dearly.js";
import { extensionKit } from "./extension-kit.js";
import { liquidjs } from "./liquidjs.js";
import { cast, customerio, knock, onesignal, ortto, superwall, zeta } from "./messaging.js";
import { type DialectName, dialectNames } from "./names.js";
import { guss, oqo, twentythree, vector, voog } from "./publishing.js";

export const dialects: Readonly<Record<DialectName, Dialect>> = {
  dearly,
  shopify: { name: "shopify", filters: {}, tags: {}, quotedMarkup: true },
  ...{ liquidjs, customerio, onesignal, knock, ortto, zeta, cast, superwall },
  ...{ voog, twentythree, oqo, guss, vector, "extension-kit": extensionKit },
};

/** A built-in dialect's table. It holds only what the dialect adds to standard Liquid, or replaces. */
export function findDialect(name: string): Dialect | undefined {
  return entryOf(dialects, name);
}

/** The dialects that add a filter or tag of that name. */
export function dialectsWith(kind: "filters" | "tags", name: string): DialectName[] {
  return dialectNames.filter((dialect) => Object.hasOwn(dialects[dialect][kind], name));
}

/** For a filter or tag that the template's dialect lacks: where it does exist. */
export function dialectHint(kind: "filters" | "tags", name: string): string | undefined {
  const owners = dialectsWith(kind, name);
  const [first] = owners;
  if (first === undefined) return undefined;
  if (owners.length === 1) return `It belongs to the ${first} dialect. To use it, set dialect: ${first}`;
  return `It belongs to the dialects ${owners.join(", ")}. To use it, set dialect to one of them.`;
}

/** Whether a path starts with a name that the dialect answers itself, such as Superwall's `state`. */
export function suppliesPath(dialect: string, path: string): boolean {
  return Object.hasOwn(findDialect(dialect)?.roots ?? {}, path.replace(/[.[].*/s, ""));
}
