import { z } from "zod";
import { DAY, durationSchema, MINUTE } from "../../core/duration.js";

const feed = z.strictObject({
  url: z.string().min(1).describe("Where to get its JSON. It is Liquid, and can read secrets"),
  headers: z
    .record(
      z.string().regex(/^[\w!#$%&'*+.^`|~-]{1,76}$/, "is not a header name. Use letters, digits and dashes"),
      z.union([z.string(), z.number(), z.boolean()]),
    )
    .describe("By name. Each is Liquid, and can read secrets")
    .optional(),
  cache: z
    .preprocess((written) => (written === 0 ? "0s" : written), durationSchema)
    .refine((ms) => ms <= DAY, "must be a day at most")
    .describe("How long an answer is used for the same request. Default: 1m")
    .optional(),
  timeout: durationSchema
    .refine((ms) => ms > 0 && ms <= MINUTE, "must be above zero, and a minute at most")
    .describe("How long to wait for an answer. Default: 15s")
    .optional(),
  concurrency: z.int().min(1).max(100).describe("Requests at once, in each process. Default: 8").optional(),
  rate_limit: z.number().min(0.01).describe("Requests a second, in each process").optional(),
  optional: z.boolean().describe("If it fails, its value is missing data, which default can catch").optional(),
});

const MOST_FEEDS = 10;

export const feedsSchema = z
  .record(z.string().regex(/^[a-zA-Z][\w-]{0,63}$/, "is not a name. Start with a letter, as in top_picks"), feed)
  .refine((feeds) => Object.keys(feeds).length <= MOST_FEEDS, `can have ${MOST_FEEDS} feeds at most`)
  .describe("JSON that is fetched before the render, and read as feeds.NAME");

export type FeedSettings = z.output<typeof feed>;
