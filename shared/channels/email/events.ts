import { z } from "zod";
import type { Feedback } from "../feedback.js";
import { readJson } from "../http/hand-off.js";

// What the email services' event webhooks share.

export type Report = Pick<Feedback, "news" | "suppress" | "unsubscribed" | "detail">;

export const DELIVERED: Report = { news: "delivered" };
export const COMPLAINED: Report = { news: "complained", suppress: "complaint" };
export const UNSUBSCRIBED: Report = { unsubscribed: true };
/** It shows only that the service has the message, which settles a delivery that is uncertain. */
export const TAKEN: Report = {};

export const hardBounce = (detail?: string): Report => ({ news: "bounced", suppress: "hard_bounce", detail });
export const softBounce = (detail?: string): Report => ({ news: "bounced", detail });

/** A detail of an event. One that is null, empty or of another type must not cost the whole event. */
export const detailText = z
  .union([z.string().min(1), z.number().transform(String)])
  .optional()
  .catch(undefined);

/** The events in a body that holds one or a list. Those of another shape are left out. */
export function eventsIn<Schema extends z.ZodType>(body: Buffer, schema: Schema): z.output<Schema>[] {
  const items = [readJson(body.toString(), z.unknown())].flat();
  return items.flatMap((item) => {
    const event = schema.safeParse(item);
    return event.success ? [event.data] : [];
  });
}
