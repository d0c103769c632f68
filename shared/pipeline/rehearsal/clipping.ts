import type { Message } from "../../core/messages.js";
import { GMAIL_CLIPS_AT } from "../../message/preview.js";

/** Counts the emails that Gmail would clip. A preview cannot tell, since its links are not the longer, tracked ones. */
export class ClippingTally {
  #clipped = 0;
  #largest = 0;

  add(message: Message): void {
    if (message.channel !== "email" || !message.html || message.html.length * 3 <= GMAIL_CLIPS_AT) return;
    const bytes = Buffer.byteLength(message.html);
    if (bytes > GMAIL_CLIPS_AT) this.#clipped++;
    this.#largest = Math.max(this.#largest, bytes);
  }

  warnings(): string[] {
    if (this.#clipped === 0) return [];
    const emails = this.#clipped === 1 ? "1 email is" : `${this.#clipped.toLocaleString("en")} emails are`;
    const size = `over the ${GMAIL_CLIPS_AT / 1000} KB at which Gmail clips, and the largest is ${Math.round(this.#largest / 1000)} KB`;
    return [`With tracking, ${emails} ${size}. Shorten the template, or mark some links as untracked.`];
  }
}
