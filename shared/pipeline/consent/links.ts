import type { Channel } from "../../core/vocabulary.js";
import type { MessageLinks } from "../../message/types.js";
import { findSendOf, wasLinkedAt, wasMadeAt } from "../../store/consent/link-owners.js";
import type { Dearly } from "../runtime/open.js";
import { readId } from "../runtime/paging.js";
import { openToken, sealToken } from "./tokens.js";

/** Whom a link speaks for. The token holds all of it, so the link outlives its delivery and the profile. */
export interface LinkSubject {
  address: string;
  personId?: number;
  /** When their profile was made, which tells them from anyone who gets their id after a restore. */
  personSince?: number;
  channel: Channel;
  topic?: string;
  /** The email that the link came in, which an unsubscribe is counted for. */
  deliveryId?: number;
}

/** Links live in inboxes for years: add fields at the end, and never reorder them. */
type Fields = [
  address: string,
  personId: number | null,
  channel: Channel,
  topic: string | null,
  personSince?: number | null,
  deliveryId?: number,
];

export function messageLinks(
  signingKey: string,
  publicUrl: string,
  deliveryName: string,
  subject: LinkSubject,
): MessageLinks {
  const base = publicUrl.replace(/\/+$/, "");
  const fields: Fields = [subject.address, subject.personId ?? null, subject.channel, subject.topic ?? null];
  if (subject.deliveryId !== undefined) fields.push(subject.personSince ?? null, subject.deliveryId);
  else if (subject.personSince !== undefined) fields.push(subject.personSince);
  const token = sealToken(signingKey, "consent", JSON.stringify(fields));
  return {
    unsubscribe: `${base}/u/${token}`,
    preferences: `${base}/preferences/${token}`,
    images: `${base}/images`,
    // Most templates never ask for it.
    get viewInBrowser() {
      return `${base}/view/${sealToken(signingKey, "view", deliveryName)}`;
    },
  };
}

/** Whom a link speaks for now. Where its row id has come to name someone else, it speaks for its address alone. */
export async function subjectOfToken({ db, signingKey }: Dearly, token: string): Promise<LinkSubject | undefined> {
  const text = openToken(signingKey, "consent", token);
  if (text === undefined) return undefined;
  const [address, personId, channel, topic, since, deliveryId] = JSON.parse(text) as Fields;
  const subject = { address, channel, topic: topic ?? undefined, deliveryId };
  if (personId === null) return subject;
  const isTheirs = await (since == null ? wasLinkedAt(db, personId, address) : wasMadeAt(db, personId, since));
  return isTheirs ? { ...subject, personId } : subject;
}

/** The id of the delivery that a link shows. Null when that is gone, though another may have its id. */
export async function deliveryOfToken(dearly: Dearly, token: string): Promise<string | null | undefined> {
  const name = openToken(dearly.signingKey, "view", token);
  if (name === undefined) return undefined;
  const [id = ""] = name.split(" ");
  const sendId = await findSendOf(dearly.db, readId(id) ?? 0);
  return sendId !== undefined && lastingName(dearly, id, sendId) === name ? id : null;
}

/**
 * Names a delivery for ever. A restore can give its id to another, but that is in another send, whose id is random.
 * Those that 0.1.0 stored keep the plain id that their links hold.
 */
export function lastingName({ lastPlainDelivery }: Dearly, deliveryId: string, sendId: string | undefined): string {
  return sendId === undefined || Number(deliveryId) <= lastPlainDelivery ? deliveryId : `${deliveryId} ${sendId}`;
}
