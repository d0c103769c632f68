import { z } from "zod";
import { recipientKey } from "../../../audience/recipient-key.js";
import { digestOf } from "../../../core/digest.js";
import { SECOND } from "../../../core/duration.js";
import { groupBy } from "../../../core/lists.js";
import { triggerOf } from "../../render/context.js";
import { hasExited } from "../exits.js";
import type { Journey } from "../journey.js";
import { needsPerson, stepKind } from "./kind.js";
import { duration, inWords, text } from "./values.js";

/** Further triggers make another digest. */
export const LARGEST_DIGEST = 1000;

// Each trigger's journey waits at the step with its own data, so it can exit, merge or be erased like any other. The
// first to come due gathers them all, and the oldest goes on for the rest.

export const digest = stepKind({
  isWait: true,
  keys: () => ({
    digest: z.strictObject(
      {
        for: duration.describe("How long later triggers have to join it"),
        key: text.optional().describe("Triggers join only if this is the same"),
      },
      { error: ({ code }) => (code === "invalid_type" ? "must be like { for: 1 hour }" : undefined) },
    ),
  }),
  compile({ digest: { for: windowMs, key: written } }, context) {
    const { campaign, fields } = context;
    const at = [...context.at, "digest"];
    needsPerson(context, at, "make a digest");
    if (campaign.once) fields.refuse(at, "With once: true, no later trigger could join this digest", "Remove once.");
    const key = fields.text([...at, "key"], written ?? "");
    const ordinal = context.ordinalOf("digest");
    return {
      action: { type: "digest" },
      summary: `Gather triggers for ${inWords(windowMs)}${written ? `, by ${written}` : ""}`,
      sets: ["events"],
      take(journey) {
        if (journey.memory.wait) return journey.remainingMs > 0 ? journey.park(journey.remainingMs) : undefined;
        const value = journey.evaluate(key);
        if (value === undefined) return;
        const who = journey.stored.personId === null ? recipientKey(journey.person.customer) : null;
        journey.progress.digest = digestOf([campaign.name, ordinal, who, value]).slice(0, 32);
        journey.park(windowMs);
      },
      async together(due, effects) {
        const digests = [...groupBy(due, digestKeyOf).values()];
        const gathered = await effects.gather(digests.flatMap((journeys) => journeys.slice(0, 1)));
        digests.forEach((journeys, index) => {
          const members = gathered[index];
          if (members) close(members);
          // At different times, so that two workers who each hold a part do not meet again.
          for (const journey of journeys)
            if (journey.progress.digest !== null && journey.moving) journey.park(Math.random() * SECOND);
        });
      },
    };
  },
});

export function digestKeyOf({ stored, progress }: Journey): string {
  return `${progress.digest} ${stored.personId}`;
}

function close(members: readonly Journey[]): void {
  for (const member of members) member.wake();
  const staying = members.filter((member) => !hasExited(member));
  const [first, ...rest] = staying.sort((a, b) => (a.stored.event?.timestamp ?? 0) - (b.stored.event?.timestamp ?? 0));
  if (!first) return;
  first.set({ events: staying.flatMap(dataOf) });
  first.next(`gathered ${staying.length}`);
  for (const journey of rest) {
    journey.next("joined");
    journey.rest("done");
  }
}

/** A journey that has been through a digest already stands for all that it gathered. */
function dataOf({ campaign, memory, stored, context }: Journey): unknown[] {
  const hasGathered = memory.path.some(
    ({ step, outcome }) => campaign?.steps[step - 1]?.action.type === "digest" && outcome?.startsWith("gathered"),
  );
  const events = context.journey?.events;
  if (hasGathered && Array.isArray(events)) return events;
  return [stored.event?.data ?? triggerOf(context, stored.trigger) ?? {}];
}
