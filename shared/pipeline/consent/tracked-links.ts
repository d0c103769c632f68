import { hash, timingSafeEqual } from "node:crypto";
import { memo } from "../../core/memo.js";
import type { Tracker } from "../../message/types.js";
import type { Dearly } from "../runtime/open.js";
import { openToken, sealToken } from "./tokens.js";

// A click's token has three parts: the sealed delivery, the sealed address, and a mark that ties the two together.
// So an address that a million emails share is sealed once, and still no one can pair it with another delivery.
// The token holds all that a redirect needs. Links live in inboxes for years, so its form must not change.

const ID_LENGTH = 9;
const MARK_LENGTH = 12;
/** As long as a real one, so that a rehearsal has the true size. */
const NO_SEND = "-".repeat(14);

/** A restore can give a delivery's id to another, but that is in another send. */
export interface TrackedDelivery {
  deliveryId: number;
  sendId: string;
}

const sealerFor = memo((signingKey) => memo((url) => sealToken(signingKey, "destination", url), { areDetached: true }));

const baseOf = memo((publicUrl) => publicUrl.replace(/\/+$/, "").replaceAll("&", "%26"));

/** A hash of the key and then the text is a sound MAC once it is cut short, and costs a fraction of an HMAC. */
function markOf(signingKey: string, pair: string): string {
  return hash("sha256", `${signingKey} click ${pair}`, "base64url").slice(0, MARK_LENGTH);
}

export function trackerFor(signingKey: string, publicUrl: string, deliveryId: string, sendId?: string): Tracker {
  const base = baseOf(publicUrl);
  const id = (sendId === undefined ? 0 : Number(deliveryId)).toString(36).padStart(ID_LENGTH, "0");
  const delivery = sealToken(signingKey, "delivery", id + (sendId ?? NO_SEND));
  const seal = sealerFor(signingKey);
  return {
    pixel: () => `${base}/o/${delivery}`,
    link(url) {
      const pair = `${delivery}.${seal(url)}`;
      return `${base}/c/${pair}.${markOf(signingKey, pair)}`;
    },
  };
}

export function deliveryOfPixel(
  { signingKey }: Pick<Dearly, "signingKey">,
  token: string,
): TrackedDelivery | undefined {
  const text = openToken(signingKey, "delivery", token);
  if (text === undefined) return undefined;
  return { deliveryId: Number.parseInt(text.slice(0, ID_LENGTH), 36), sendId: text.slice(ID_LENGTH) };
}

/** Where a tracked link leads, unless this installation did not make it. It needs no database. */
export function clickOfToken(
  dearly: Pick<Dearly, "signingKey">,
  token: string,
): (TrackedDelivery & { url: string }) | undefined {
  const [sealed = "", destination = "", mark = "", ...more] = token.split(".");
  const [given, wanted] = [Buffer.from(mark), Buffer.from(markOf(dearly.signingKey, `${sealed}.${destination}`))];
  if (more.length > 0 || given.length !== wanted.length || !timingSafeEqual(given, wanted)) return undefined;
  const delivery = deliveryOfPixel(dearly, sealed);
  const url = openToken(dearly.signingKey, "destination", destination);
  return delivery && url !== undefined ? { ...delivery, url } : undefined;
}
