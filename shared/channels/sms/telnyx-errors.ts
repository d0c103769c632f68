import { z } from "zod";

export const OPTED_OUT = 40300;
/** A landline or a number with no route, and one that its carrier calls invalid. */
export const DEAD_NUMBER = [40001, 40012];
export const INVALID_NUMBER = 40310;
export const TOO_LONG = [40302, 40328];
/** Blocked for good, not registered for 10DLC, not valid, not able to text, not on the profile, or not verified. */
export const SENDER_FAULTS = [40003, 40010, 40013, 40100, 40305, 40329];
/** No funds, and a messaging profile that is turned off. */
export const ACCOUNT_FAULTS = [20100, 40312];
export const QUEUE_FULL = 40318;

/** Answers and webhooks list their errors alike. */
export const errorsSchema = z
  .array(z.object({ code: z.coerce.number(), title: z.string().catch(""), detail: z.string().catch("") }))
  .catch([]);
