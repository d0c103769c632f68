import type { Message } from "../core/messages.js";
import type { Problem } from "../core/problems.js";
import type { Tracking, TrackingSetting } from "../core/tracking.js";
import type { Attributes, Channel, MessageKind } from "../core/vocabulary.js";
import type { Trace } from "../liquid/trace.js";
import type { Unavailable } from "./data/loaded.js";
import type { DataNeeds } from "./data/needs.js";

/** All that a template is made of. Stored as JSON, it is an immutable version. */
export interface TemplateSource {
  name: string;
  /**
   * Text by path below templates/, such as "welcome/template.yaml" and "_layouts/base.mjml": the template's own
   * files and samples, and the shared files that it can reach.
   */
  files: Record<string, string>;
}

/** The project's settings that change what is rendered. Each send keeps a copy. */
export interface RenderSettings {
  timezone: string;
  locale: string;
  dateOrder?: "day-first" | "month-first";
  tracking?: TrackingSetting;
}

/** Makes one delivery's tracked links and its pixel. They can stand in an attribute as they are. */
export interface Tracker {
  link(url: string): string;
  pixel(): string;
}

export interface MessageLinks {
  unsubscribe: string;
  preferences: string;
  viewInBrowser: string;
  /** What an uploaded image's id is added to. */
  images: string;
}

/** The roots `collections` and `feeds`, for one render. */
export interface DataView {
  roots: Attributes;
  /** Set once the render has read something that could not be loaded. */
  readonly unavailable?: Unavailable;
}

/** What one delivery knows. The same input always renders the same message. */
export interface RenderInput {
  /** The profile with the audience row laid over it. Null and blank attributes count as absent. */
  customer: Attributes;
  trigger?: Attributes;
  event?: { name: string; id: string; /** Seconds since the epoch. */ timestamp: number; data: Attributes };
  journey?: Attributes;
  /** Related objects by plural type, newest first. */
  objects?: Attributes;
  campaign?: Attributes;
  /** Context roots that plugins add. */
  roots?: Attributes;
  /** Called once for each render. */
  data?: () => DataView;
  /** "unsent" in a preview. */
  deliveryId: string;
  now: Date;
  /** Seeds `random` and `generate_uuid`. Called only when the template uses them. */
  seed: () => string;
  /** Called only when the template prints a link. Returns nothing when the project has no public URL. */
  links: () => MessageLinks | undefined;
  /** Turns tracking on or off, whatever the template says. */
  tracked?: boolean;
  /** Called only when opens or clicks are tracked. Without it, links lead straight to their addresses. */
  tracker?: () => Tracker | undefined;
  /** Told the data path each time a fallback stands in for it. */
  onFallback?: (path: string) => void;
  /** @internal Filled in by a template from `compileTraced`. */
  trace?: Trace & { locale: string };
}

export type Rendered =
  | { ok: true; message: Message }
  | {
      ok: false;
      /** `by_template` is a skip and no failure. Its one problem has the text and the place of the {% skip %}. */
      reason: "missing_data" | "bad_value" | "limit_exceeded" | "too_large" | "invalid_address" | "by_template";
      problems: Problem[];
    };

export interface CompiledTemplate {
  readonly name: string;
  readonly kind: MessageKind;
  /** The subscription topic that people can leave. */
  readonly topic?: string;
  readonly onUncertain: "hold" | "resend";
  /** Milliseconds for which a delivery that lacks profile data waits for it. */
  readonly holdMs?: number;
  readonly dialect: string;
  readonly tracking: Tracking;
  readonly channels: readonly Channel[];
  /** The provider that the template names for a channel, if it names one. */
  readonly providers: Partial<Record<Channel, string>>;
  /** The collections and feeds to load before a render. Absent if it has none. */
  readonly needs?: DataNeeds;
  /** The top-level keys that it can read below a root, in any channel or locale; "all" when that cannot be known. */
  keysRead(root: string): readonly string[] | "all";
  /** Gives a promise only when MJML must be compiled for a shape that it has not met before. */
  render(channel: Channel, input: RenderInput): Rendered | Promise<Rendered>;
}
