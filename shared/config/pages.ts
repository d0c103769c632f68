import { z } from "zod";
import { httpUrl, text } from "./values.js";

/** Every word of the pages that recipients see. A translation may use the placeholders that its English has. */
export const ENGLISH = {
  unsubscribe: "Unsubscribe",
  ask: "Stop {what}?",
  or_choose: "Or choose what you get",
  unsubscribed: "You are unsubscribed",
  stopped: "We have stopped {what}.",
  change: "Change what you get",
  still_sent: "Messages about your account or your orders, such as receipts, will still reach you.",
  choose: "Choose what you get",
  for_address: "For {address}",
  send_me: "Send me {what}",
  save: "Save",
  saved: "Your choices are saved.",
  leave_all: "Unsubscribe from everything",
  left_all: "You are unsubscribed from all marketing messages.",
  marketing: "marketing {messages}",
  topic: "“{topic}” {messages}",
  to_address: "{what} to {address}",
  email: "Email",
  email_messages: "emails",
  sms: "Text messages",
  sms_messages: "text messages",
  push: "Notifications",
  push_messages: "notifications",
  in_app: "In the app",
  in_app_messages: "messages in the app",
  webhook: "Other messages",
  webhook_messages: "messages",
  broken: "This link does not work",
  broken_help: "Part of it may be missing. Please open it again from the message, or reply to the sender.",
  gone: "This message is no longer available",
  gone_help: "The copy in your inbox is the only one left.",
  error: "Something went wrong",
  error_help: "Nothing was changed. Please try again in a few minutes.",
};

export type Word = keyof typeof ENGLISH;
export type Words = Record<Word, string>;

export function placeholdersIn(words: string): string[] {
  return words.match(/\{\w*\}/g) ?? [];
}

function wordSchema(english: string): z.ZodOptional<z.ZodString> {
  const known = placeholdersIn(english);
  const help = known.length > 0 ? `can have only the placeholders ${known.join(" and ")}` : "can have no placeholder";
  return text
    .refine((own) => placeholdersIn(own).every((placeholder) => known.includes(placeholder)), help)
    .optional()
    .describe(english);
}

const words = Object.fromEntries(Object.entries(ENGLISH).map(([word, english]) => [word, wordSchema(english)]));
const ownWords = z.strictObject({
  ...(words as Record<Word, z.ZodOptional<z.ZodString>>),
  topics: z.record(z.string(), text).optional().describe("Each topic's name in this language."),
});

export const pagesSchema = z.strictObject({
  name: text.optional().describe("Who the messages are from."),
  logo: httpUrl.optional().describe("An image that is shown above each page."),
  words: z
    .record(
      z.string().regex(/^[a-zA-Z]{2,3}([-_][a-zA-Z\d]{2,8}){0,2}$/, "is not a language, such as fr or pt-PT"),
      ownWords,
    )
    .optional()
    .describe("By language: corrections to Dearly's words, or a language that it lacks."),
});

export interface PageSettings {
  name?: string;
  logo?: string;
  words?: Record<string, Partial<Words> & { topics?: Record<string, string> }>;
}
