import { z } from "zod";
import type { Attributes } from "./vocabulary.js";

export const UTM_KEYS = ["source", "medium", "campaign", "term", "content", "id"] as const;
export type UtmKey = (typeof UTM_KEYS)[number];

/** `true` stands for opens and clicks, and `false` for nothing at all. */
export type TrackingSetting =
  boolean | { opens?: boolean; clicks?: boolean; utm?: false | Partial<Record<UtmKey, string>> };

export interface Tracking {
  opens: boolean;
  clicks: boolean;
  /** Each value is Liquid. */
  utm: Partial<Record<UtmKey, string>>;
}

/** `tracking`, in dearly.yaml and in template.yaml. `flag` is how that file spells true and false. */
export function trackingSchema<Flag>(
  flag: z.ZodType<boolean, Flag>,
): z.ZodType<
  TrackingSetting,
  Flag | { opens?: Flag; clicks?: Flag; utm?: false | Partial<Record<UtmKey, string | number>> }
> {
  const tags = z.partialRecord(z.enum(UTM_KEYS), z.union([z.string(), z.number()]).transform(String));
  return z.union([
    flag,
    z.strictObject({
      opens: flag.describe("Adds an image that tells when an email is opened").optional(),
      clicks: flag.describe("Sends an email's links through a redirect that counts them").optional(),
      utm: z
        .union([z.literal(false), tags])
        .describe("Tags to add to links that lack them, without utm_. Each is Liquid")
        .optional(),
    }),
  ]);
}

/** Each layer wins over those before it, key by key. */
export function trackingOf(...layers: (TrackingSetting | undefined)[]): Tracking {
  let tracking: Tracking = { opens: false, clicks: false, utm: {} };
  for (const layer of layers) {
    if (layer === undefined) continue;
    const own = typeof layer === "boolean" ? { opens: layer, clicks: layer, utm: layer && {} } : layer;
    const { opens = tracking.opens, clicks = tracking.clicks, utm } = own;
    tracking = { opens, clicks, utm: utm === false ? {} : { ...tracking.utm, ...utm } };
  }
  return tracking;
}

const MEANS_NO = /^\s*(false|no|n|f|0|off|)\s*$/i;

/** Any value that is not a plain no counts as a refusal. */
export function refusesTracking(attributes: Attributes | null | undefined): boolean {
  const value = attributes?.do_not_track;
  return value !== undefined && value !== null && !MEANS_NO.test(String(value));
}
