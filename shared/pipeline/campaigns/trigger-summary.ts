import type { Trigger } from "./types.js";
import { summarizeWatched } from "./watches/trigger.js";

export function summarizeTrigger(trigger: Trigger): string {
  switch (trigger.type) {
    case "event":
      return `The event ${trigger.name}`;
    case "broadcast":
      return "A broadcast";
    case "webhook":
      return "An incoming webhook";
    case "object":
      return `A change to ${[trigger.objectType, trigger.changed].filter(Boolean).join(".")}`;
    case "relationship":
      return `A relationship to ${trigger.objectType} is ${trigger.on}${trigger.changed ? ` in ${trigger.changed}` : ""}`;
    default:
      return summarizeWatched(trigger);
  }
}
