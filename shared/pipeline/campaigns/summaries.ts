import { DAY, HOUR, MINUTE, SECOND } from "../../core/duration.js";
import type { StepSettings } from "./schema.js";
import type { Trigger } from "./types.js";

const UNITS = [
  ["day", DAY],
  ["hour", HOUR],
  ["minute", MINUTE],
] as const;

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
  }
}

export function summarizeStep(step: StepSettings): string {
  return step.if === undefined ? summarizeAction(step) : `${summarizeAction(step)}, if ${step.if}`;
}

function summarizeAction(step: StepSettings): string {
  if (step.send) return `Send ${step.send}${step.channels ? ` by ${step.channels.join(" and ")}` : ""}`;
  if (step.wait !== undefined) return `Wait ${inWords(step.wait)}`;
  if (step.wait_until) return `Wait until ${step.minus ? `${inWords(step.minus)} before ` : ""}${step.wait_until}`;
  if (step.stop_unless) return `Stop unless ${step.stop_unless}`;
  if (step.set) return `Set ${Object.keys(step.set).join(", ")}`;
  // The rest of the URL may hold a secret.
  if (step.webhook) return `Call ${URL.parse(step.webhook.url)?.host ?? "a webhook"}`;
  if (step.emit) return `Emit the event ${step.emit.event}`;
  return `Update the person's ${Object.keys(step.update_person?.attributes ?? {}).join(", ")}`;
}

function inWords(milliseconds: number): string {
  const [unit, size] = UNITS.find(([, length]) => milliseconds % length === 0) ?? ["second", SECOND];
  return `${milliseconds / size} ${unit}${milliseconds === size ? "" : "s"}`;
}
