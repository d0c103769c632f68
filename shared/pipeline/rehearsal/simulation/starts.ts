import type { Project } from "../../../config/project.js";
import { DearlyError } from "../../../core/errors.js";
import type { Attributes } from "../../../core/vocabulary.js";
import { summarizeTrigger } from "../../campaigns/trigger-summary.js";
import type { Trigger } from "../../campaigns/types.js";
import { nextRun, runData } from "../../campaigns/watches/cron.js";
import { occasionsOf } from "../../campaigns/watches/dates.js";
import type { AudienceRef } from "../../people/audience.js";
import { zoneOf } from "../../people/local-time.js";

// How the triggers that are not events start journeys in a simulation.

const MOST_RUNS = 10_000;

export interface Start {
  atMs: number;
  data: Attributes | undefined;
}

export interface Starts {
  of(customer: Attributes): Start[];
  assumption?: string;
}

/** Who a campaign runs for, where no people are given. */
export function audienceOfTrigger(trigger: Trigger): AudienceRef {
  if (trigger.type === "segment") return { filter: { segment: trigger.segment } };
  if (trigger.type === "date") return { filter: { all: true } };
  if ("audience" in trigger && trigger.audience) return { filter: trigger.audience };
  throw new DearlyError(
    "invalid_input",
    "The campaign has no audience of its own. Give the people to simulate it for.",
  );
}

export function startsOf(
  project: Project,
  trigger: Trigger,
  { fromMs, toMs, data }: { fromMs: number; toMs: number; data: Attributes | undefined },
): Starts {
  const once = (own: Attributes | undefined, what: string): Starts => ({
    of: () => [{ atMs: fromMs, data: own }],
    assumption: `${what} once for each person, at ${new Date(fromMs).toISOString()}.`,
  });
  switch (trigger.type) {
    case "event":
      return { of: () => [] };
    case "broadcast":
      return once(data, "The broadcast is started");
    case "segment":
      return once({ segment: trigger.segment }, "A segment's past is not stored, so it is taken to be crossed");
    case "object":
    case "relationship":
      return once(data, "Past changes to objects are not stored, so one is taken to happen");
    case "date":
      return {
        of(customer) {
          const starts: Start[] = [];
          for (const occasion of occasionsOf(trigger, customer, zoneOf(project, customer).zone, fromMs)) {
            if (occasion.atMs > toMs) break;
            starts.push(occasion);
          }
          return starts;
        },
      };
    case "schedule": {
      const runs: Start[] = [];
      for (let atMs = nextRun(trigger, fromMs - 1); atMs <= toMs; atMs = nextRun(trigger, atMs)) {
        if (runs.push({ atMs, data: runData(atMs) }) > MOST_RUNS)
          throw new DearlyError(
            "too_large",
            "The schedule runs over 10,000 times in that time. Simulate a shorter one.",
          );
      }
      return { of: () => runs, assumption: "Each run of the schedule has the same people." };
    }
    case "webhook":
      throw new DearlyError(
        "invalid_input",
        `${summarizeTrigger(trigger)} starts this campaign, so it sends nothing. Simulate the one that its event triggers.`,
      );
  }
}
