import { z } from "zod";
import { SECOND } from "../../../shared/core/duration.js";

const ISO_TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(Z|[+-]\d\d:?\d\d)?)?$/i;
const TIME_HELP = "Give an ISO 8601 time, such as 2027-03-01T09:00:00Z";

/** Milliseconds since the epoch. A time with no zone is in UTC, as it is for Segment. */
export const instantSchema = z
  .string({ error: TIME_HELP })
  .transform((text) => {
    const [, date, time = "00:00", zone = "Z"] = ISO_TIME.exec(text.trim()) ?? [];
    return date ? Date.parse(`${date}T${time}${zone}`) : NaN;
  })
  .refine((milliseconds) => milliseconds >= 0, TIME_HELP);

/** The caller's own time stands. The client's is corrected by how far its clock was off when it sent the call. */
export function eventSeconds(times: {
  timestamp?: number;
  originalTimestamp?: number;
  sentAt?: number;
}): number | undefined {
  const { timestamp, originalTimestamp, sentAt } = times;
  if (timestamp !== undefined) return timestamp / SECOND;
  if (originalTimestamp === undefined) return undefined;
  return Math.max(0, originalTimestamp + (sentAt === undefined ? 0 : Date.now() - sentAt)) / SECOND;
}
