import { z } from "zod";

export const OPTED_OUT = 40300;
/** A landline or a number with no route, and one that its carrier calls invalid. */
export const DEAD_NUMBER = [40001, 40012];
export const INVALID_NUMBER = 40310;
export const TOO_LONG = [40302, 40328];
export const SENDER_FAULTS = [
  40003, // Blocked as spam for good
  40010, // Not registered for 10DLC
  40013, // Not valid
  40100, // Not able to text
  40305, // Not on the messaging profile
  40315, // Too many of its texts fail
  40320, // Its purchase is pending
  40321, // The profile's pool has no usable number
  40329, // A toll-free number that is not verified
];
export const ACCOUNT_FAULTS = [
  20012, // Inactive
  20013, // Blocked
  20100, // Out of funds
  40312, // The messaging profile is turned off
  40314, // Messaging is turned off for the account
];
export const QUEUE_FULL = 40318;

/** Answers and webhooks list their errors alike. */
export const errorsSchema = z
  .array(z.object({ code: z.coerce.number(), title: z.string().catch(""), detail: z.string().catch("") }))
  .catch([]);
