import { startingValueAdvice } from "../analysis/mistakes.js";
import { suggest } from "../suggest.js";
import { Fault, type Site } from "../syntax/source.js";
import { isRecord } from "../values/kinds.js";

/** One piece of data that was not there. */
export interface Gap {
  site: Site;
  path: string | undefined;
  /** The object that lacked a key, for a suggestion. `after` holds the keys that the path has after that one. */
  near?: { holder: unknown; key: string; after: readonly unknown[] };
  /** Replaces the usual message, when the data is there and a filter found nothing in it. */
  message?: string;
}

export const MAX_GAPS = 100;

/**
 * What a strict render has in place of a value that depends on missing data. It fails when it is printed.
 * One with no gaps follows a bad value, which has been reported already.
 */
export class Missing {
  // Private, so that a template cannot read them as keys.
  readonly #gaps: readonly Gap[];
  readonly #standard: unknown;

  constructor(gaps: readonly Gap[], standard?: unknown) {
    this.#gaps = gaps;
    this.#standard = standard;
  }

  get gaps(): readonly Gap[] {
    return this.#gaps;
  }

  /** What standard Liquid would have computed, which is what conditions see. */
  get standard(): unknown {
    return this.#standard;
  }
}

export const REPORTED = new Missing([]);

export function standardOf(value: unknown): unknown {
  return value instanceof Missing ? value.standard : value;
}

export function joinGaps(earlier: readonly Gap[] | undefined, later: readonly Gap[]): readonly Gap[] {
  if (!earlier) return later;
  return earlier.length >= MAX_GAPS ? earlier : [...earlier, ...later].slice(0, MAX_GAPS);
}

/** A key as it is written in a data path. */
export function keyText(key: unknown): string {
  if (typeof key === "number") return `[${key}]`;
  const text = typeof key === "string" ? key.slice(0, 200) : "?";
  return /^[\p{L}_][\p{L}\p{M}\d_-]*\??$/u.test(text) ? `.${text}` : `[${JSON.stringify(text)}]`;
}

export function rootText(name: unknown): string {
  return keyText(name).replace(/^\./, "");
}

function meantPath({ path, near }: Gap): string | undefined {
  if (path === undefined || !near || !isRecord(near.holder) || Object.hasOwn(near.holder, near.key)) return undefined;
  const meant = suggest(near.key, Object.keys(near.holder));
  if (meant === undefined) return undefined;
  const rest = near.after.map(keyText).join("");
  const before = path.slice(0, Math.max(0, path.length - rest.length - keyText(near.key).length));
  return (before ? before + keyText(meant) : rootText(meant)) + rest;
}

export const ADD_FALLBACK = 'add a fallback: | default: "..."';

/** `remedy` is how the template could allow for the gap, as the end of a sentence. */
export function gapFault(gap: Gap, remedy: string, suggests: boolean, isVariable: boolean): Fault {
  const meant = suggests ? meantPath(gap) : undefined;
  let hint = meant === undefined ? `Supply the value, or ${remedy}` : `Did you mean ${meant}? Or ${remedy}`;
  if (isVariable)
    hint = `No assign has given it a value by this line. ${startingValueAdvice(gap.path ?? "")}, or ${remedy}`;
  return new Fault("missing_data", gap.site, gap.message ?? `${gap.path ?? gap.site.text} is missing`, hint, gap.path);
}
