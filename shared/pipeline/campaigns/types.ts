import type { Filter } from "../../audience/filter.js";
import type { Problem } from "../../core/problems.js";
import type { Attributes, Channel } from "../../core/vocabulary.js";
import type { RenderOptions } from "../../liquid/options.js";
import type { CampaignSource } from "../../store/campaigns/versions.js";

export type Trigger =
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
}

export interface PersonAction {
  type: "update_person" | "emit";
  /** Absent for the journey's own person. */
  id?: Field<string>;
  email?: Field<string>;
  event?: Field<string>;
  values: Field<Attributes>;
}

export interface SendAction {
  type: "send";
  template: string;
  channels?: Channel[];
}

export type Action =
  | SendAction
  | { type: "wait"; delayMs: Field<number> }
  | { type: "stop_unless"; holds: Field<boolean> }
  | { type: "set"; values: Field<Attributes> }
  | WebhookAction
  | PersonAction;

export interface Step {
  action: Action;
  applies?: Field<boolean>;
  summary: string;
  place: Place;
  /** The journey attributes that earlier steps can set. */
  known: ReadonlySet<string>;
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
  steps: Step[];
}
