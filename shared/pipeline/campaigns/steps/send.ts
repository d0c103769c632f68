import { z } from "zod";
import { MINUTE } from "../../../core/duration.js";
import { groupBy } from "../../../core/lists.js";
import { type Channel, CHANNELS } from "../../../core/vocabulary.js";
import type { DeliveryFate } from "../../../store/campaigns/steps.js";
import type { Journey } from "../journey.js";
import { type Effects, needsPerson, stepKind } from "./kind.js";
import { name } from "./values.js";

/** A fallback looks at its delivery less often as time goes by. */
const FIRST_LOOK_MS = 200;
const LONGEST_GAP_MS = 5 * MINUTE;

export const send = stepKind({
  keys: () => ({
    send: name.describe("A template"),
    channels: z.array(z.enum(CHANNELS)).min(1).optional(),
    fallback: z.boolean().optional().describe("Sends only on the first of the channels that reaches the person"),
  }),
  compile({ send: template, channels, fallback }, context) {
    const { fields, at } = context;
    needsPerson(context, [...at, "send"], "send");
    const action = { type: "send", template, channels } as const;
    if (!fallback) {
      return {
        action,
        summary: `Send ${template}${channels ? ` by ${channels.join(" and ")}` : ""}`,
        async together(journeys, effects) {
          for (const { journey } of await effects.send(action, journeys)) journey.next();
        },
      };
    }

    const order = [...new Set(channels)];
    if (order.length < 2) {
      const hint = "List them in the order to try, as in channels: [push, sms, email].";
      fields.refuse([...at, "fallback"], "A fallback needs two or more channels", hint);
    }
    return {
      action,
      summary: `Send ${template} by ${order.join(", or else ")}`,
      async together(journeys, effects) {
        await lookAtDeliveries(journeys, order, effects);
        const untried = journeys.filter(({ moving, memory, isInStep }) => moving && isInStep && !memory.delivery);
        await tryNextChannel(untried, template, order, effects);
      },
    };
  },
});

async function lookAtDeliveries(journeys: readonly Journey[], order: Channel[], effects: Effects): Promise<void> {
  const ids = journeys.flatMap(({ memory }) => memory.delivery?.id ?? []);
  if (ids.length === 0) return;
  const fates = await effects.findFates(ids);
  for (const journey of journeys) {
    const { delivery, channel = 0 } = journey.memory;
    if (!delivery) continue;
    const fate = fates.get(delivery.id);
    if (fate?.status === "queued" || fate?.status === "sending") {
      const gapMs = Math.min(LONGEST_GAP_MS, (journey.now - delivery.dueAt) / 2);
      delivery.dueAt = Math.max(delivery.dueAt, fate.dueInMs > 0 ? journey.now + fate.dueInMs : 0);
      journey.park(Math.max(FIRST_LOOK_MS, fate.dueInMs > 0 ? fate.dueInMs : gapMs));
    } else if (fate && didNotReach(fate)) {
      Object.assign(journey.memory, { channel: channel + 1, delivery: undefined, wait: undefined });
    } else journey.next(order[channel]);
  }
}

/** A message that may have arrived must not be followed by another, and nor must one that was called off. */
function didNotReach({ status, reason, inDoubt }: DeliveryFate): boolean {
  return (status === "failed" || status === "skipped") && reason !== "cancelled" && !inDoubt;
}

async function tryNextChannel(
  journeys: Journey[],
  template: string,
  order: Channel[],
  effects: Effects,
): Promise<void> {
  for (const [place, group] of groupBy(journeys, ({ memory }) => memory.channel ?? 0)) {
    const message = { template, channels: order.slice(place, place + 1), follow: place < order.length - 1 };
    for (const { journey, delivery } of await effects.send(message, group)) {
      if (delivery === undefined) journey.next(order[place]);
      else {
        journey.memory.delivery = { id: delivery, dueAt: journey.now };
        journey.park(FIRST_LOOK_MS);
      }
    }
  }
}
