import { PROVIDER_EVENTS } from "./vocabulary.js";

/** What people do with a message. A status webhook is told of these only if it asks. */
export const PERSON_EVENTS = ["opened", "clicked", "unsubscribed", "converted"] as const;
export type PersonEvent = (typeof PERSON_EVENTS)[number];

/** These have types of their own, so that nothing which reads people's events can count them by mistake. */
export const MACHINE_EVENTS = ["machine_opened", "machine_clicked"] as const;
export type ResultEvent = PersonEvent | (typeof MACHINE_EVENTS)[number];

export const MACHINE_REASONS = ["bot", "no_agent", "head", "prefetch", "apple_prefetch", "sweep"] as const;
export type MachineReason = (typeof MACHINE_REASONS)[number];

export const METRICS = ["sent", ...PROVIDER_EVENTS, "unsubscribed", "opened", "clicked", "converted"] as const;
export type Metric = (typeof METRICS)[number];
export type MetricCounts = Record<Metric, number>;

export const WEBHOOK_EVENTS = ["sent", "failed", "skipped", "uncertain", ...PROVIDER_EVENTS, ...PERSON_EVENTS] as const;

const AFTER_SENDING = new Set<string>([...PROVIDER_EVENTS, ...PERSON_EVENTS, ...MACHINE_EVENTS]);

export function comesAfterSending(type: string): boolean {
  return AFTER_SENDING.has(type);
}
