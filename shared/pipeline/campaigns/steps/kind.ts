import type { z } from "zod";
import type { KeyPath } from "../../../core/schema-issues.js";
import type { Attributes, Channel } from "../../../core/vocabulary.js";
import type { DeliveryFate } from "../../../store/campaigns/steps.js";
import type { Signal } from "../../people/signals.js";
import type { Fields } from "../fields.js";
import type { Journey } from "../journey.js";
import type { Action, Trigger } from "../types.js";

export interface StepMessage {
  template: string;
  channels?: Channel[];
  /** There is one channel, and the step needs each journey's delivery. */
  follow?: boolean;
}

export interface Enqueued {
  journey: Journey;
  delivery?: number;
}

/** All that a step may do beyond its own journey. The runner has one of these, and a simulation another. */
export interface Effects {
  /** Gives the journeys whose message was enqueued, and sees to the rest. */
  send(message: StepMessage, journeys: readonly Journey[]): Promise<Enqueued[]>;
  findFates(deliveries: readonly number[]): Promise<Map<number, DeliveryFate>>;
  /** Gives the journeys their people as they are now, and keeps others from changing them. */
  holdPeople(journeys: readonly Journey[]): Promise<void>;
  /** Gives the journeys whose change was made, with their people as they are now, and sees to the rest. */
  changePeople(changes: readonly { journey: Journey; signal: Signal }[]): Promise<Journey[]>;
  /** For each journey, those that wait in its digest, oldest first. Nothing if some cannot be had just now. */
  gather(journeys: readonly Journey[]): Promise<(Journey[] | undefined)[]>;
}

/** A step as it is written: its kind's keys, and perhaps a condition. */
export type StepSettings = Attributes & { if?: string };

/** One of the ways that a step can lead. */
export interface ArmSettings {
  name: string;
  label: string;
  at: KeyPath;
  steps: StepSettings[];
  condition?: string;
}

/** What a step is and does, apart from its place among the others. */
export interface Behaviour {
  action: Action;
  summary: string;
  /** Takes a journey on, parks it or ends it. One that it leaves as it is goes to `together`. */
  take?(journey: Journey): void;
  /** For the journeys that need effects, which they share. */
  together?(journeys: readonly Journey[], effects: Effects): Promise<void>;
  arms?: ArmSettings[];
  /** The journey attributes that it sets. */
  sets?: readonly string[];
  /** It may leave them unset. */
  maySetNothing?: boolean;
  /** It may end a journey, unless this condition holds. */
  goesOnIf?: string | false;
  /** It may send a journey straight to the next wait. */
  maySkip?: boolean;
  /** What must wake a journey that is parked here. */
  listens?: readonly string[];
}

export interface StepContext {
  campaign: { name: string; once: boolean; trigger: Trigger };
  fields: Fields;
  /** Where the step is in the file. */
  at: KeyPath;
  /** Checks what has been compiled since the last call, which may read these roots too. Gives the roots that it reads. */
  checkReads(...moreRoots: string[]): Set<string>;
  /** How many steps have asked about this name before. */
  ordinalOf(name: string): number;
}

export interface StepKind<Shape extends z.ZodRawShape = z.ZodRawShape> {
  /** A journey that is skipping to the next wait stops skipping here. */
  isWait?: boolean;
  /** Its keys in a file, of which the first names it. `steps` is the schema of a list of steps. */
  keys(steps: z.ZodType<StepSettings[]>): Shape;
  compile(settings: z.output<z.ZodObject<Shape>>, context: StepContext): Behaviour;
}

export function stepKind<Shape extends z.ZodRawShape>(kind: StepKind<Shape>): StepKind {
  return kind as StepKind;
}

/** Refuses what needs a person in a campaign that has none. */
export function needsPerson(
  { campaign, fields }: Pick<StepContext, "campaign" | "fields">,
  at: KeyPath,
  to: string,
): void {
  if (campaign.trigger.type !== "webhook") return;
  const hint = `Emit an event here, and ${to} from a campaign that the event triggers.`;
  fields.refuse(at, `An incoming webhook is about no one person, so it cannot ${to}`, hint);
}
