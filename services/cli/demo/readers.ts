import { trackerFor } from "../../../shared/pipeline/consent/tracked-links.js";
import { recordFeedback } from "../../../shared/pipeline/results/feedback.js";
import { HitRecorder, type Visitor } from "../../../shared/pipeline/results/tracking/recorder.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { listDeliveries } from "../../../shared/pipeline/sends/deliveries.js";
import type { Send } from "../../../shared/pipeline/sends/types.js";

const READER: Visitor = {
  method: "GET",
  userAgent: "Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0",
  purpose: undefined,
};
const SALE = "https://shop.example.com/sale?code=HARVEST20";
const OPENERS = 5;
const CLICKERS = 2;

/** Plays the provider and the readers of a send's emails, since an outbox has neither. The caller stops the recorder. */
export async function playReaders(dearly: Dearly, send: Send): Promise<HitRecorder> {
  const hits = new HitRecorder(dearly);
  const { items } = await listDeliveries(dearly, {
    send: send.id,
    channel: "email",
    status: "sent",
    oldestFirst: true,
  });
  for (const [place, { id }] of items.entries()) {
    await recordFeedback(dearly, { deliveryId: id, news: "delivered", detail: "A sample report" });
    const tracker = trackerFor(dearly.signingKey, "", id, send.id);
    if (place < OPENERS) hits.open(tokenOf(tracker.pixel()), READER);
    if (place < CLICKERS) hits.click(tokenOf(tracker.link(SALE)), READER);
  }
  return hits;
}

function tokenOf(url: string): string {
  return url.slice(url.lastIndexOf("/") + 1);
}
