import { Fault, type Site } from "./syntax/source.js";

/** Bounds on one compile or render. Going past one is a `limit_exceeded` problem. */
export interface Limits {
  /** Length of one template or partial, in UTF-16 code units. */
  sourceSize: number;
  /** How deep blocks, brackets and lists may nest, and how many filters one expression may chain. */
  nesting: number;
  /** How deep partials, layouts and `render_liquid` may call each other. */
  partialDepth: number;
  /**
   * Work in one render. Each turn of a loop costs a step for each tag, value and filter in its body, and handling
   * a value costs a step for each list item or 16 characters.
   */
  steps: number;
  /** Length of the result, in UTF-16 code units. */
  outputSize: number;
  /** Length of any text (in UTF-16 code units) or list (in items) that a filter or `capture` makes. */
  valueSize: number;
}

export const DEFAULT_LIMITS: Readonly<Limits> = Object.freeze({
  sourceSize: 2_000_000,
  nesting: 100,
  partialDepth: 20,
  steps: 2_000_000,
  outputSize: 10_000_000,
  valueSize: 5_000_000,
});

const EXPLANATIONS: Record<keyof Limits, (limit: string) => string> = {
  sourceSize: (limit) => `The template is longer than ${limit} characters`,
  nesting: (limit) => `This nests more than ${limit} levels deep`,
  partialDepth: (limit) => `Partials call each other more than ${limit} levels deep`,
  steps: (limit) => `Rendering takes more than ${limit} steps`,
  outputSize: (limit) => `The result is longer than ${limit} characters`,
  valueSize: (limit) => `A value grows past ${limit} characters or items`,
};

/** Thrown inside the engine to abandon a compile or render. */
export class LimitExceeded {
  readonly message: string;
  readonly hint: string;

  /** The innermost filter, loop or partial that it passes through fills this in. */
  site: Site | undefined;

  constructor(name: keyof Limits, limits: Limits, site?: Site) {
    this.site = site;
    this.message = EXPLANATIONS[name](limits[name].toLocaleString("en"));
    this.hint = `Look for a runaway loop or an oversized value, or raise limits.${name}.`;
  }
}

/** For a `catch` that passes an error on: tells a `LimitExceeded` where it happened. */
export function placed(error: unknown, site: Site): unknown {
  if (error instanceof LimitExceeded) error.site ??= site;
  return error;
}

/** The problem behind an abandoned compile or render. Any other error is thrown again. */
export function limitFault(error: unknown, whole: Site): Fault {
  if (error instanceof LimitExceeded)
    return new Fault("limit_exceeded", error.site ?? whole, error.message, error.hint);
  // Limits that are each kept, or that were raised, can together pass what the runtime can hold.
  if (error instanceof RangeError && /call stack|string length|array length/.test(error.message)) {
    return new Fault("limit_exceeded", whole, "The template nests too deep or grows too large to render");
  }
  throw error;
}
