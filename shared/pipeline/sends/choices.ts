import type { Filter } from "../../audience/filter.js";
import { filterInWords } from "../../audience/filter-words.js";
import { DearlyError } from "../../core/errors.js";
import { storable } from "../../core/json-file.js";
import { type AudienceRef, labelOf } from "../people/audience.js";
import { namesPeople } from "./keep-filter.js";
import type { SendRequest } from "./types.js";

/** What the sender chose, kept in a send's notes so that it can be shown and used again. */
export interface Choices {
  name?: string | null;
  /** As it was written. */
  at?: string | null;
  /** When the last is due after a reschedule, in milliseconds. Its batches then mix zones, and know only their first. */
  lastAt?: number;
  /** With its segments by name. */
  chosenFilter?: Filter;
  /** The filter as someone would write it. */
  where?: string;
  /** The templates that a test compares its own with. */
  versus?: readonly string[];
  /** Versions that a retry or an update gave to some of its deliveries. */
  laterVersions?: number[];
}

const LONGEST_NAME = 255;

export function checkedName(name: string): string | null {
  if (name.length > LONGEST_NAME)
    throw new DearlyError("invalid_input", `A send's name has ${LONGEST_NAME} characters at most.`);
  return storable(name.trim()) || null;
}

/** Nothing where the sender chose none of these, as for most sends. */
export function choicesOf({ name, at, audience, versus }: SendRequest): Choices | undefined {
  const filter = "filter" in audience && !namesPeople(audience.filter) ? audience.filter : undefined;
  if (name === undefined && at === undefined && !filter && !versus?.length) return undefined;
  return storable({
    name: name === undefined ? undefined : checkedName(name),
    at: at instanceof Date ? at.toISOString() : at?.trim(),
    versus: versus?.length ? versus : undefined,
    chosenFilter: filter,
    where: filter && ("all" in filter ? "all" : withoutOuterBrackets(filter)),
  });
}

export function audienceInWords(audience: AudienceRef): string {
  if (!("filter" in audience)) return labelOf(audience);
  return "all" in audience.filter ? "All stored people" : withoutOuterBrackets(audience.filter);
}

function withoutOuterBrackets(filter: Filter): string {
  const words = filterInWords(filter);
  return "and" in filter || "or" in filter ? words.slice(1, -1) : words;
}
