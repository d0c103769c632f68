import type { Channel } from "../../core/vocabulary.js";
import type { MessageLinks } from "../../message/types.js";
import { openToken, sealToken } from "./tokens.js";

/** Whom a link speaks for. The token holds all of it, so the link outlives its delivery and the profile. */
export interface LinkSubject {
  address: string;
  personId?: number;
  channel: Channel;
  topic?: string;
}

/** Links live in inboxes for years: add fields at the end, and never reorder them. */
type Fields = [address: string, personId: number | null, channel: Channel, topic: string | null];

export function messageLinks(
  signingKey: string,
  publicUrl: string,
  deliveryId: string,
  subject: LinkSubject,
): MessageLinks {
  const base = publicUrl.replace(/\/+$/, "");
  const fields: Fields = [subject.address, subject.personId ?? null, subject.channel, subject.topic ?? null];
  const token = sealToken(signingKey, "consent", JSON.stringify(fields));
  return {
    unsubscribe: `${base}/u/${token}`,
    preferences: `${base}/preferences/${token}`,
    // Most templates never ask for it.
    get viewInBrowser() {
      return `${base}/view/${sealToken(signingKey, "view", deliveryId)}`;
    },
  };
}

export function subjectOfToken(signingKey: string, token: string): LinkSubject | undefined {
  const text = openToken(signingKey, "consent", token);
  if (text === undefined) return undefined;
  const [address, personId, channel, topic] = JSON.parse(text) as Fields;
  return { address, personId: personId ?? undefined, channel, topic: topic ?? undefined };
}

export function deliveryOfToken(signingKey: string, token: string): string | undefined {
  return openToken(signingKey, "view", token);
}
