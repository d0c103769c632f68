import { humanize } from "../../format/text.js";
import { quoted } from "../../workbench/fallback.js";

const OUTPUT = /^\{\{-?\s*([\w.]+)(?:\[["']([^"']+)["']\])?\s*(?:\||-?\}\})/;
const FALLBACK = /\|\s*default:\s*(?:"([^"]*)"|'([^']*)')/;

/** Whether Liquid can name this key. Its strings have no escapes. */
export function isInsertable(key: string): boolean {
  return /^[^"'{}<>&\p{Cc}]+$/u.test(key);
}

/** The Liquid that prints a person's field. */
export function fieldOutput(key: string, fallback: string): string {
  const path = /^[a-z_]\w*$/i.test(key) ? `customer.${key}` : `customer[${quoted(key)}]`;
  return `{{ ${path} | default: ${quoted(fallback.toWellFormed().replace(/[{}\p{Cc}]/gu, ""))} }}`;
}

/** A field and its fallback in words. Anything else stays as it is written. */
export function describeChip(written: string): string {
  const [, path, key] = OUTPUT.exec(written) ?? [];
  const [, double, single] = FALLBACK.exec(written) ?? [];
  if (!path) return written.replace(/\s+/g, " ");
  const name = humanize(key ?? path.replace(/^(customer|trigger)\./, "").replaceAll(".", " "));
  const fallback = double ?? single;
  return fallback ? `${name} or “${fallback}”` : name;
}
