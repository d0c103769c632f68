import type { Problem } from "../../core/problems.js";
import { stepsOf } from "../../message/contract.js";

/** How far a step can rely on a journey attribute. One that a step with an `if` sets has that condition. */
type Certainty = "always" | "some paths" | { if: string };

/** The journey attributes that can be there at some point in a campaign. */
export type JourneyKeys = ReadonlyMap<string, Certainty>;

/** What is there once several paths have come together. */
export function whereTheyMeet(paths: readonly JourneyKeys[]): JourneyKeys {
  const names = new Set(paths.flatMap((keys) => [...keys.keys()]));
  return new Map(
    [...names].map((name): [string, Certainty] => {
      const each = paths.map((keys) => keys.get(name) ?? "some paths");
      return [name, each.includes("some paths") ? "some paths" : (each.find((one) => one !== "always") ?? "always")];
    }),
  );
}

export function setting(keys: JourneyKeys, names: readonly string[], certainty: Certainty): JourneyKeys {
  return new Map([...keys, ...names.map((name) => [name, certainty] as const)]);
}

/** What is there after a step with an `if`, from what was there before and what is there if it ran. */
export function afterOptional(before: JourneyKeys, ran: JourneyKeys, condition: string): JourneyKeys {
  const [entering, passing] = [assuming(before, condition, true), assuming(before, condition, false)];
  return new Map(
    [...ran].map(([name, certainty]): [string, Certainty] => {
      if (certainty !== "always" || passing.get(name) === "always") return [name, certainty];
      const wasOnlyTested = entering.get(name) === "always";
      return [name, (wasOnlyTested && before.get(name)) || { if: condition }];
    }),
  );
}

const KEY = String.raw`^journey\.([^\s.[=!<>]+)`;
const NOTHING = "(?:nil|null|blank)$";
const PRESENT = new RegExp(
  String.raw`${KEY}[^\s=!<>]*\s*(?:$|!=\s*${NOTHING}|(?:[<>]=?|contains)\s|==\s*(?:["'\d]|true$))`,
);
const ABSENT = new RegExp(String.raw`${KEY}\s*==\s*${NOTHING}`);

/** What is there where a condition is known to hold, or not to. */
export function assuming(keys: JourneyKeys, condition: string | undefined | false, holds: boolean): JourneyKeys {
  if (!condition) return keys;
  const [needed, other] = holds ? [/\s+and\s+/, /\sor\s/] : [/\s+or\s+/, /\sand\s/];
  const terms = other.test(condition) ? [] : condition.split(needed);
  const tested = terms.flatMap((term) => (holds ? PRESENT : ABSENT).exec(term)?.[1] ?? []);
  const setAlike = [...keys].flatMap(([name, how]) =>
    holds && typeof how === "object" && how.if === condition ? name : [],
  );
  return setting(keys, [...tested.filter((name) => keys.has(name)), ...setAlike], "always");
}

/** Why a data path that must have a value may have none. Dearly cannot tell if a step's own `if` ever fails to hold. */
export function whyUnset(path: string, keys: JourneyKeys): { problem: Problem; isError: boolean } | undefined {
  const [root, name] = stepsOf(path);
  const certainty = root === "journey" && name ? keys.get(name) : undefined;
  if (certainty === undefined || certainty === "always") return undefined;
  const cause = certainty === "some paths" ? "on only some of the paths to this step" : `only if ${certainty.if}`;
  const problem = {
    code: "unsure_journey_attribute",
    message: `journey.${name} is set ${cause}`,
    hint: `Set it on every path, give it a default, or give the step if: journey.${name}.`,
    path,
  };
  return { problem, isError: certainty === "some paths" };
}
