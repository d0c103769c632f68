import type { Problem } from "../../core/problems.js";
import type { Attributes, Channel } from "../../core/vocabulary.js";
import type { RenderOptions } from "../../liquid/options.js";
import type { DataView } from "../types.js";

/** One render of one message. Its fields add to `problems`, so that all of them are reported together. */
export interface Run {
  channel: Channel;
  data: Attributes;
  view?: DataView;
  options: RenderOptions;
  problems: Problem[];
  /** Where a field said {% skip %}. It is among the problems too, so that no message is put together. */
  skip?: Problem;
}

/** Renders one field. Gives nothing if it is blank or has a problem. */
export type Field<Value> = (run: Run) => Value | undefined;

/** Why a field's rendered text cannot be used. `message` follows the field's name. */
export class Refusal {
  constructor(
    readonly code: "bad_value" | "invalid_address" | "too_large",
    readonly message: string,
    readonly hint?: string,
  ) {}
}

/** Makes a field's value from its rendered text. */
export type Reader<Value> = (text: string) => Value | Refusal | undefined;

export function absent(): undefined {
  return undefined;
}
