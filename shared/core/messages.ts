import type { Attributes } from "./vocabulary.js";

// Rendered messages: what shared/message makes and shared/channels sends. No header value holds a line break.

export interface Mailbox {
  name?: string;
  address: string;
}

export interface Attachment {
  filename: string;
  contentType?: string;
  content: Buffer;
}

export interface EmailMessage {
  channel: "email";
  from: Mailbox;
  replyTo: Mailbox[];
  cc: Mailbox[];
  bcc: Mailbox[];
  subject: string;
  /** For showing the inbox line. It is already part of `html`. */
  preheader?: string;
  headers: Record<string, string>;
  html?: string;
  text: string;
}

export interface SmsMessage {
  channel: "sms";
  body: string;
  sender?: string;
  mediaUrl?: string;
}

export interface LiveActivity {
  event: "start" | "update" | "end";
  /** The activity's own token, or a push-to-start token. It replaces the person's devices. */
  token?: string;
  contentState: Attributes;
  attributesType?: string;
  attributes?: Attributes;
  /** Seconds since the epoch. */
  staleDate?: number;
  /** Seconds since the epoch. */
  dismissalDate?: number;
}

export interface PushMessage {
  channel: "push";
  title?: string;
  subtitle?: string;
  body?: string;
  image?: string;
  url?: string;
  badge?: number;
  sound?: string;
  data?: Attributes;
  liveActivity?: LiveActivity;
}

export interface WebhookMessage {
  channel: "webhook";
  /** Absent when the provider's settings give the URL. */
  url?: string;
  headers: Record<string, string>;
  /** Sent as JSON. */
  body: unknown;
}

export interface InAppMessage {
  channel: "in_app";
  title?: string;
  body: string;
  image?: string;
  url?: string;
  data?: Attributes;
}

export type Message = EmailMessage | SmsMessage | PushMessage | WebhookMessage | InAppMessage;
export type MessageOf<C extends Message["channel"]> = Extract<Message, { channel: C }>;
