import { isAttributes } from "../../core/json-file.js";
import type { Problem } from "../../core/problems.js";
import type { Attributes } from "../../core/vocabulary.js";
import { contextPaths } from "../../liquid/dialects/roots.js";
import { stepsOf } from "../../message/contract.js";
import type { CompiledTemplate } from "../../message/types.js";
import type { Person } from "../people/profiles.js";

/** Where in the context a missing key may be found, each as its steps. A dialect's bare key has several places. */
export function placesOf({ dialect }: CompiledTemplate, { code, path }: Problem): (string | null)[][] {
  return code === "missing_data" && path !== undefined ? contextPaths(dialect, path).map(stepsOf) : [];
}

/** Whether a template holds this delivery: all that is wrong with it is data that its person's profile may yet gain. */
export function canWaitFor(template: CompiledTemplate, person: Person, problems: readonly Problem[]): boolean {
  if (template.holdMs === undefined || problems.length === 0) return false;
  const row = person.source.attributes;
  const mayHaveProfile = person.profile !== undefined || typeof row?.id === "string" || typeof row?.email === "string";
  const canArrive = ([root, ...keys]: (string | null)[]): boolean =>
    root === "objects" || (root === "customer" && !isSettledBy(row, keys));
  return mayHaveProfile && problems.every((problem) => placesOf(template, problem).some(canArrive));
}

/** An audience row's column wins over the profile even when it is empty, so nothing that arrives could show. */
function isSettledBy(row: Attributes | null, [key, ...rest]: readonly (string | null)[]): boolean {
  if (!row || typeof key !== "string" || !Object.hasOwn(row, key)) return false;
  const value = row[key];
  return isAttributes(value) ? isSettledBy(value, rest) : true;
}

/** For a preflight, which cannot know whether the data will come. */
export function heldWarnings(count: number): string[] {
  return count > 0 ? [`${count} of the failures would first be held, and sent if their data arrives in time.`] : [];
}
