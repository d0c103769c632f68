import type { Attributes, Channel, Reason } from "../../../core/vocabulary.js";
import type { CampaignSource } from "../../campaigns/records.js";
import type { Audience } from "../../../audience/types.js";
import type { RejectedRows } from "../../people/audience.js";
import type { CauseGroup } from "../../sends/types.js";

/** As it would be given to `POST /v1/events`. */
export interface SimulatedEvent {
  person: { id?: string; email?: string };
  name: string;
  id?: string;
  data?: Attributes;
  /** Seconds since the epoch, or an ISO 8601 time with its zone. */
  timestamp: number | string | Date;
  /** Where it is written, for errors. */
  line?: number;
}

export interface SimulationRequest {
  /** A campaign's name, or one that has not been saved. */
  campaign: string | CampaignSource;
  /** Runs over the stored events of so many milliseconds, up to now. */
  sinceMs?: number;
  /** In place of the stored events, in any order. */
  events?: Iterable<SimulatedEvent> | AsyncIterable<SimulatedEvent>;
  /** Laid over the stored profiles. Where no event triggers the campaign, they are also who it runs for. */
  people?: Audience;
  /** A broadcast's data. */
  trigger?: Attributes;
}

export interface SimulatedMessage {
  /** When it would be sent, or be given up. */
  at: Date;
  to: string | null;
  channel: Channel;
  template: string;
  status: "ready" | "failed" | "skipped";
  /** An email's subject, or the title of a push or in-app message. */
  subject: string | null;
  reason: Reason | null;
  step: number;
  /** Whether quiet hours held it back. */
  deferred: boolean;
}

export interface SimulationReport {
  /** How many would begin. */
  journeys: number;
  /** How they would end. */
  endings: { done: number; stopped: number; failed: number };
  /** Deliveries. */
  counts: { ready: number; failed: number; skipped: number };
  /** Deliveries that quiet hours would hold back. */
  deferred: number;
  /** Why deliveries, and then journeys, would fail. */
  groups: CauseGroup[];
  skips: CauseGroup[];
  /** How many journeys would enter each step, and each of its arms. */
  steps: { summary: string; entered: number; arms: { label: string; entered: number }[] }[];
  /** The first 1,000, in order of time. */
  messages: SimulatedMessage[];
  /** How many events were read. */
  events: number;
  assumptions: string[];
  rejectedRows: RejectedRows;
}
