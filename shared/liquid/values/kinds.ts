import type { Context } from "../definitions.js";
import { Markup } from "./markup.js";

// The engine's own values keep their state in private fields, so that a template cannot read it as data.

/** A value whose keys are computed when they are read. */
export abstract class Drop {
  abstract get(key: string, context: Context): unknown;
}

/** The integers from `first` to `last`, which are not listed until something needs them. */
export class Range {
  readonly #first: number;
  readonly #last: number;

  constructor(first: number, last: number) {
    this.#first = first;
    this.#last = last;
  }

  get first(): number {
    return this.#first;
  }

  get last(): number {
    return this.#last;
  }

  get length(): number {
    return Math.max(0, this.#last - this.#first + 1);
  }

  at(index: number): number {
    return this.#first + index;
  }

  toString(): string {
    return `${this.#first}..${this.#last}`;
  }
}

export function isNil(value: unknown): value is null | undefined {
  return value === undefined || value === null;
}

export function isTruthy(value: unknown): boolean {
  return value !== undefined && value !== null && value !== false;
}

/** Marks the classes that stand for a single value, such as a float or a date. */
export abstract class Scalar {
  abstract toString(): string;
}

/** Whether a value is an object of the user's data, as opposed to a list or one of the engine's values. */
export function isRecord(value: unknown): value is Readonly<Record<string, unknown>> {
  if (typeof value !== "object" || value === null || Array.isArray(value)) return false;
  return !(
    value instanceof Scalar ||
    value instanceof Markup ||
    value instanceof Range ||
    value instanceof Drop ||
    value instanceof Date
  );
}

/** Listing an object's keys takes time, which is counted if a `context` is given. */
export function isEmpty(value: unknown, context?: Context): boolean {
  if (typeof value === "string" || Array.isArray(value)) return value.length === 0;
  if (value instanceof Markup) return value.parts.every((part) => part.text === "");
  if (!isRecord(value)) return false;
  const { length } = Object.keys(value);
  context?.spend(length * 2);
  return length === 0;
}

export function isBlank(value: unknown, context?: Context): boolean {
  if (typeof value === "string") return !/\S/.test(value);
  if (value instanceof Markup) return isBlank(value.text);
  return !isTruthy(value) || isEmpty(value, context);
}
