import type { Message } from "../../../shared/core/messages.js";
import type * as Pipeline from "../../../shared/pipeline/rehearsal/gallery.js";
import type { Gallery, GalleryExample } from "../schemas/gallery.js";

const LONGEST_SUMMARY = 200;

/** Without the messages themselves, which would make it megabytes. */
export function presentGallery({ variations, oddities }: Partial<Pipeline.Gallery>): {
  [Key in "variations" | "oddities"]: Gallery[Key] | undefined;
} {
  return {
    variations: variations?.map((variation) => ({ ...variation, example: presentExample(variation.example) })),
    oddities: oddities?.map((oddity) => ({ ...oddity, example: presentExample(oddity.example) })),
  };
}

function presentExample({ message, ...example }: Pipeline.GalleryExample): GalleryExample {
  return { ...example, summary: summaryOf(message) };
}

function summaryOf(message: Message): string {
  return headOf(message).slice(0, LONGEST_SUMMARY).toWellFormed();
}

function headOf(message: Message): string {
  if (message.channel === "email") return message.subject;
  if (message.channel === "sms") return message.body;
  if (message.channel === "webhook") return JSON.stringify(message.body ?? null);
  return [message.title, message.body].filter(Boolean).join(": ");
}
