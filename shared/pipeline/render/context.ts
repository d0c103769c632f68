import { createHmac } from "node:crypto";
import { withoutConsentNote } from "../../audience/consent/note.js";
import type { Project } from "../../config/project.js";
import { withDeadline } from "../../core/deadline.js";
import { SECOND } from "../../core/duration.js";
import { groupBy } from "../../core/lists.js";
import type { EmailMessage } from "../../core/messages.js";
import { refusesTracking } from "../../core/tracking.js";
import type { Attributes, Channel } from "../../core/vocabulary.js";
import { replay } from "../../message/data/replay.js";
import type { CompiledTemplate, RenderInput } from "../../message/types.js";
import type { RelatedObject } from "../../store/people/profiles.js";
import { lastingName, messageLinks } from "../consent/links.js";
import { trackerFor } from "../consent/tracked-links.js";
import { layOver, type Person, type ProfileNeeds } from "../people/profiles.js";
import type { Dearly } from "../runtime/open.js";

/** The data that all of a send's recipients share. */
export type SendContext = Pick<RenderInput, "trigger" | "event" | "journey" | "campaign" | "tracked"> & {
  /** Sends a push to this one of a person's devices, in place of all. */
  deviceToken?: string;
};

/** What a render reads that can change later. Kept with the delivery, it lets the message be shown again. */
export type Snapshot = {
  /** Of the stored profile. The audience row is kept with the delivery anyway. */
  profile?: Attributes;
  objects?: Attributes;
  roots?: Attributes;
  /** What it read of collections and feeds, which the ledger keeps beside the rest. */
  data?: Attributes;
  /** These three only if it printed a link. A merge changes the delivery's own person. */
  publicUrl?: string;
  personId?: number | null;
  personSince?: number;
  /** Its consent links name the delivery, as those of older releases do not. */
  named?: true;
  /** The copies that consent allowed, if the email has any. */
  copies?: Pick<EmailMessage, "cc" | "bcc">;
};

/** One delivery's inputs, apart from the values in its snapshot. */
export interface Subject {
  deliveryId: string;
  /** Absent where nothing is sent. */
  sendId?: string;
  channel: Channel;
  address: string;
  personId: number | null;
  /** When their profile was made. */
  personSince?: number;
  topic: string | null;
  row: Attributes | null;
  ownTrigger: Attributes | null;
  shared: SendContext;
  now: Date;
}

/** They choose the language, the zone and the links, so every render reads them. */
const ALWAYS_READ = ["locale", "timezone", "do_not_track"];
const ROOT_TIMEOUT_MS = 30 * SECOND;

function reads(template: CompiledTemplate, root: string): boolean {
  return template.keysRead(root).length > 0;
}

export function needsOf(templates: readonly CompiledTemplate[], channels: readonly Channel[]): ProfileNeeds {
  return {
    withDevices: channels.includes("push"),
    withObjects: templates.some((template) => reads(template, "objects")),
  };
}

/** All that is stored about a person. The render sees it whole, so that an error can suggest the key that was meant. */
export function storedValues(project: Project, { profile }: Person): Snapshot {
  if (!profile) return {};
  const objects = profile.objects.length > 0 ? objectsByPlural(project, profile.objects) : undefined;
  return { profile: profile.attributes, objects };
}

/** The part of the values that the template can read, which is all that the ledger keeps. */
export function valuesRead(template: CompiledTemplate, values: Snapshot): Snapshot | undefined {
  const { profile, objects, roots, publicUrl, copies } = values;
  if (!profile && !roots && !copies && publicUrl === undefined) return undefined;
  const read = { ...values };
  if (profile) read.profile = pick(profile, template.keysRead("customer"), ALWAYS_READ);
  if (objects) read.objects = pick(objects, template.keysRead("objects"));
  return read;
}

/** Fetches the context roots that plugins add. Gives nothing, and no promise, when there are none. */
export function fetchRoots(
  project: Project,
  customer: Attributes,
  trigger: Attributes | undefined,
): Promise<Attributes> | undefined {
  const roots = Object.entries(project.plugins.roots);
  if (roots.length === 0) return undefined;
  const fetched = roots.map(async ([name, fetch]) => {
    const value = await withDeadline(`The context root ${name}`, ROOT_TIMEOUT_MS, fetch({ customer, trigger }));
    return [name, value] as const;
  });
  // Through JSON, as they will be when they are read back from the ledger.
  return Promise.all(fetched).then((entries) => JSON.parse(JSON.stringify(Object.fromEntries(entries))) as Attributes);
}

export function triggerOf(shared: SendContext, own: Attributes | null): Attributes | undefined {
  return own ? { ...shared.trigger, ...own } : shared.trigger;
}

/** If the message prints a link, what it was made from is added to the snapshot. */
export function renderInput(
  dearly: Dearly,
  subject: Subject,
  snapshot: Snapshot,
  publicUrl: string | undefined,
): RenderInput {
  const { shared, deliveryId } = subject;
  const { data } = snapshot;
  return {
    customer: layOver(snapshot.profile, withoutConsentNote(subject.row)),
    trigger: triggerOf(shared, subject.ownTrigger),
    event: shared.event,
    journey: shared.journey,
    campaign: shared.campaign,
    objects: snapshot.objects,
    roots: snapshot.roots,
    data: data && (() => replay(data)),
    // A row cannot take back what the profile says.
    tracked: refusesTracking(snapshot.profile) ? false : shared.tracked,
    deliveryId,
    now: subject.now,
    seed: () =>
      createHmac("sha256", dearly.signingKey)
        .update(`seed ${lastingName(dearly, deliveryId, subject.sendId)}`)
        .digest("hex"),
    links() {
      if (snapshot.publicUrl === undefined && subject.channel === "email") snapshot.named = true;
      snapshot.publicUrl = publicUrl;
      snapshot.personId = subject.personId;
      snapshot.personSince ??= subject.personSince;
      return linksOf(dearly, { ...subject, personSince: snapshot.personSince }, publicUrl, snapshot.named === true);
    },
  };
}

export function linksOf(
  dearly: Dearly,
  subject: Subject,
  publicUrl: string | undefined,
  namesDelivery = true,
): ReturnType<RenderInput["links"]> {
  if (publicUrl === undefined) return undefined;
  const { deliveryId, sendId, address, channel, personId, personSince, topic } = subject;
  const recipient = { address, channel, personId: personId ?? undefined, personSince, topic: topic ?? undefined };
  const named = namesDelivery && sendId !== undefined ? { deliveryId: Number(deliveryId), ...recipient } : recipient;
  return messageLinks(dearly.signingKey, publicUrl, lastingName(dearly, deliveryId, sendId), named);
}

export function trackerOf(dearly: Dearly, subject: Subject, publicUrl: string | undefined): RenderInput["tracker"] {
  return publicUrl === undefined
    ? undefined
    : () => trackerFor(dearly.signingKey, publicUrl, subject.deliveryId, subject.sendId);
}

function pick(all: Attributes, keys: readonly string[] | "all", more: readonly string[] = []): Attributes {
  if (keys === "all") return all;
  const wanted = new Set([...keys, ...more]);
  return Object.fromEntries(Object.entries(all).filter(([key]) => wanted.has(key)));
}

function objectsByPlural(project: Project, objects: readonly RelatedObject[]): Attributes {
  const byType = [...groupBy(objects, (object) => object.type)].map(([type, related]) => [
    project.objectTypes[type]?.plural ?? pluralOf(type),
    related.map(({ id, attributes, relationship }) => ({ id, ...attributes, relationship })),
  ]);
  return Object.fromEntries(byType) as Attributes;
}

function pluralOf(type: string): string {
  if (/[^aeiou]y$/.test(type)) return `${type.slice(0, -1)}ies`;
  return /(s|x|z|ch|sh)$/.test(type) ? `${type}es` : `${type}s`;
}
