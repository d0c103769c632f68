import type { Attachment } from "../../core/messages.js";
import type { Problem } from "../../core/problems.js";
import type {
  Attributes,
  Channel,
  DeliveryStatus,
  MessageKind,
  ProviderEvent,
  Reason,
  StatusCounts,
} from "../../core/vocabulary.js";
import type { AudienceRef, RejectedRows } from "../people/audience.js";
import type { SendContext } from "../render/context.js";
import type { TemplateRef } from "../render/templates.js";

export interface SendRequest extends SendContext {
  template: TemplateRef;
  audience: AudienceRef;
  /** What lists call it. Recipients never see it. */
  name?: string;
  /** By default, every channel that the template has. */
  channels?: readonly Channel[];
  attachments?: readonly Attachment[];
  /**
   * An instant ("2027-03-01T09:00:00Z"), or a time with no zone ("2027-03-01 09:00", or "09:00" for the next one),
   * which each person gets in their own zone.
   */
  at?: string | Date;
  /** Milliseconds after it is due that a delivery is still worth sending. */
  expiresAfterMs?: number;
  /** The same key returns the first send. The same key with other content is a conflict. */
  key?: string;
  /**
   * Milliseconds within which the same template name, channels, audience and data return the earlier send.
   * 0 always makes a new send, which a later request can find.
   */
  reuseWithinMs?: number;
  /** Treats a transactional message as marketing where unsubscribes are concerned. */
  respectUnsubscribes?: boolean;
  /** The names of other templates to compare with. Each person gets one of them, or `template`. */
  versus?: readonly string[];
  /** With `percent`, only that share is tested, and the rest get the winner. By default after 4 hours, and by clicks. */
  test?: { percent?: number; pickAfterMs?: number; by?: "clicks" | "opens" };
}

export interface Send {
  id: string;
  name: string | null;
  template: string;
  version: number;
  /** Versions that a retry or an update gave to some of its deliveries. */
  laterVersions: number[];
  /** In a test, the templates that its own is compared with. */
  versus?: string[];
  kind: MessageKind;
  channels: Channel[];
  /** The provider of each channel: a name, "outbox", or "push" where each device picks its own. */
  providers: Partial<Record<Channel, string>>;
  audience: string;
  /** The audience's filter, unless it names particular people. */
  where: string | null;
  campaign: string | null;
  state: "scheduled" | "running" | "paused" | "cancelled" | "done";
  counts: StatusCounts;
  rejectedRows: RejectedRows;
  warnings: string[];
  /** Providers that a running send waits for. With `sender`, only that one is held. Lists of sends leave it empty. */
  pausedProviders: { name: string; sender?: string; reason: string; pausedAt: Date }[];
  /** How many of the queued deliveries are held for data. Lists of sends leave it 0. */
  held: number;
  /** The keys that those lack. */
  waitingFor: string[];
  createdAt: Date;
  /** The time to send at, as it was written. */
  at: string | null;
  scheduledAt: Date | null;
  /** When a waiting delivery is next due. Null once all are final. */
  nextDueAt: Date | null;
  /** When the last of those that wait is due. */
  lastDueAt: Date | null;
}

/** Deliveries that failed, or were skipped, for one cause at one key. */
export interface CauseGroup {
  status: "failed" | "skipped" | "uncertain";
  code: string;
  path: string | null;
  count: number;
  /** The first such problem, with its place in the template and the fix. */
  problem: Problem | null;
  examples: CauseExample[];
}

export interface CauseExample {
  line: number | null;
  channel: Channel;
  to: string | null;
  /** In a preflight: the row, or the stored person's identifiers. Enough to preview this recipient. */
  attributes?: Attributes;
  /** In a preflight: the row's own trigger data, which is laid over the shared. */
  trigger?: Attributes;
  /** In a send. */
  deliveryId?: string;
}

export interface Delivery {
  id: string;
  send: string;
  template: string;
  channel: Channel;
  provider: string;
  to: string | null;
  personId: number | null;
  line: number | null;
  status: DeliveryStatus;
  reason: Reason | null;
  problems: Problem[];
  /** The keys that it is held for. Empty unless it is held for data. */
  waitingFor: string[];
  /** The provider's last reply. */
  reply: string | null;
  news: ProviderEvent[];
  createdAt: Date;
  dueAt: Date;
  finishedAt: Date | null;
}

export interface TimelineEntry {
  at: Date;
  /** A status, what a provider reported, "deferred" or "retried". */
  event: string;
  detail: string | null;
}

export interface DeliveryDetail extends Delivery {
  version: number;
  /** The release of Dearly that rendered it. Another release may show its message a little differently. */
  renderedBy: string | null;
  timeline: TimelineEntry[];
  /** Push only. */
  devices: { token: string; platform: string; outcome: string; reply: string | null }[];
}
