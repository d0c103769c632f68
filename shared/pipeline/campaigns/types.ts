import type { Filter } from "../../audience/filter.js";
import type { Problem } from "../../core/problems.js";
import type { Attributes, Channel } from "../../core/vocabulary.js";
import type { RenderOptions } from "../../liquid/options.js";
import type { Goal } from "../../store/campaigns/listening.js";
import type { CampaignSource } from "../../store/campaigns/versions.js";
import type { Exit } from "./exits.js";
import type { JourneyKeys } from "./journey-keys.js";
import type { Behaviour } from "./steps/kind.js";
import type { WatchedTrigger } from "./watches/trigger.js";

export type Trigger =
  | WatchedTrigger
  | { type: "event"; name: string }
  | { type: "broadcast"; audience?: Filter }
  | { type: "webhook" }
  | { type: "object"; objectType: string; changed?: string }
  | { type: "relationship"; objectType: string; on: "added" | "changed" | "removed"; changed?: string };

/** What one journey's Liquid reads. Fields add to `problems`, so that a step reports all of them together. */
export interface Scope {
  data: Attributes;
  options: RenderOptions;
  problems: Problem[];
}

/** What it gives means nothing if it has added a problem to the scope. */
export type Field<Value> = (scope: Scope) => Value;

export type Place = Pick<Problem, "file" | "line" | "column" | "length">;

export interface WebhookAction {
  type: "webhook";
  method: string;
  url: Field<string>;
  headers: Field<Attributes>;
  body: Field<unknown>;
  set: Field<Attributes>;
  sample?: unknown;
}

export interface PersonAction {
  type: "update_person" | "emit";
  /** Absent for the journey's own person. */
  id?: Field<string>;
  email?: Field<string>;
  /** The attributes that it sets. */
  updates?: string[];
}

export interface SendAction {
  type: "send";
  template: string;
  channels?: Channel[];
}

/** What the rest of Dearly may know of a step. */
export type Action =
  | SendAction
  | { type: "wait"; until?: { written: string; leadMs: number; late?: "skip" | "continue" } }
  | { type: "stop_unless"; holds: Field<boolean> }
  | { type: "wait_for" | "digest" | "branch" | "split" | "set" }
  | WebhookAction
  | PersonAction;

export interface Step extends Omit<Behaviour, "arms"> {
  /** From 1. */
  number: number;
  /** The step that follows it and its arms. One past the last is the end. */
  next: number;
  /** `steps` lie directly in the arm, and `size` counts those in their arms too. */
  arms: { name: string; label: string; first: number; steps: number[]; size: number }[];
  isWait: boolean;
  applies?: Field<boolean>;
  place: Place;
  /** The journey attributes that earlier steps can set. */
  keys: JourneyKeys;
}

export interface Campaign extends CampaignSource {
  /** Its number in Customer.io. */
  id?: number;
  active: boolean;
  once: boolean;
  trigger: Trigger;
  /** Of its audience, or else of its trigger. */
  filterPlace: Place;
  /** Absent when every trigger starts a journey. */
  admits?: Field<boolean>;
  /** From the top of the file, with the steps of each arm after their branch or split. */
  steps: Step[];
  exits: Exit[];
  goal?: Goal & { summary: string };
  /** What wakes its journeys. */
  listens: string[];
}
