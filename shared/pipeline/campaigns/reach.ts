import type { Problem } from "../../core/problems.js";
import { closestName } from "../../core/suggest.js";
import { stepsOf } from "../../message/contract.js";
import type { Trigger } from "./types.js";
import { isWatched, triggerKeysOf } from "./watches/trigger.js";

/** What a campaign has to offer at one of its steps. */
export interface Reach {
  campaign: string;
  trigger: Trigger;
  /** The journey attributes that earlier steps can set. */
  known: ReadonlySet<string>;
}

const EVENT_ROOT = /^event(_name|_id|_timestamp)?$/;

/** Why a data path can never have a value at this step, if that is so. */
export function outOfReach(path: string, { campaign, trigger, known }: Reach): Problem | undefined {
  const [root, key] = stepsOf(path);
  const fault = (code: string, cause: string, hint: string): Problem => ({
    code,
    message: `${path} is never there in the campaign ${campaign}, ${cause}`,
    hint,
    path,
  });

  if (EVENT_ROOT.test(root ?? "") && trigger.type !== "event") {
    return fault("no_event", "which no event triggers", "The data of other triggers is in trigger.");
  }
  if (root === "trigger" && trigger.type === "event") {
    return fault("no_trigger", "which an event triggers", `Did you mean event${path.slice(root.length)}?`);
  }
  if (root === "trigger" && key && "objectType" in trigger) {
    const keys = [trigger.objectType, "relationship", "previous"];
    const hint = `Its trigger has ${keys.map((name) => `trigger.${name}`).join(", ")}.`;
    return keys.includes(key)
      ? undefined
      : fault("no_trigger", `which a change to ${trigger.objectType} triggers`, hint);
  }
  if (root === "trigger" && key && isWatched(trigger) && !triggerKeysOf(trigger).includes(key)) {
    return fault(
      "no_trigger",
      `which a ${trigger.type} triggers`,
      `Its trigger has ${triggerKeysOf(trigger).join(" and ")}.`,
    );
  }
  if (root === "journey" && key && !known.has(key)) {
    const meant = closestName(key, [...known]);
    const hint = meant ? `Did you mean journey.${meant}?` : "Set it in a step that comes before, on the way here.";
    return fault("unset_journey_attribute", "since no earlier step sets it", hint);
  }
  if ((root === "customer" || root === "objects") && trigger.type === "webhook") {
    return fault("no_person", "since an incoming webhook is about no one person", "Its data is in trigger.");
  }
  return undefined;
}

/** A misspelt root would make a condition false for everyone, without a word. */
export function unknownRoot(path: string, roots: readonly string[]): Problem | undefined {
  const root = stepsOf(path)[0] ?? path;
  if (roots.includes(root)) return undefined;
  const meant = path === root ? undefined : closestName(root, roots);
  const hint = meant
    ? `Did you mean ${meant}${path.slice(root.length)}?`
    : `Start with one of ${roots.join(", ")}. Put plain text in quotes.`;
  return {
    code: "unknown_root",
    message: `${root} is not something that this part of a campaign can read`,
    hint,
    path,
  };
}
