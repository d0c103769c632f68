import { decodeHTML } from "entities";
import type { EmailMessage, Mailbox, Message, MessageOf } from "../core/messages.js";
import type { Problem } from "../core/problems.js";
import { snakeCased } from "../core/snake-case.js";
import type { Attributes, Channel } from "../core/vocabulary.js";
import { MAX_PUSH_BYTES, pushBytes } from "./channels/push.js";
import { timezoneOf } from "./context.js";
import { deadLinks, deadLinkWarning } from "./email/links.js";
import { jsonBytes } from "./fields/structures.js";
import { measureSms } from "./sms.js";
import type { CompiledTemplate, RenderInput } from "./types.js";

/** Messages as `preview --json` and the API show them. Sizes are in bytes. */
export interface ShownMessages {
  email?: {
    from: string;
    reply_to: string[];
    cc: string[];
    bcc: string[];
    subject: string;
    preheader?: string;
    headers: Record<string, string>;
    html?: string;
    text: string;
    /** Of the HTML. */
    bytes: number;
  };
  sms?: {
    body: string;
    sender?: string;
    media_url?: string;
    encoding: "GSM-7" | "UCS-2";
    segments: number;
    /** The first character that GSM-7 lacks. */
    forced_by?: string;
  };
  push?: Omit<MessageOf<"push">, "channel" | "liveActivity"> & { live_activity?: Attributes; bytes: number };
  webhook?: Omit<MessageOf<"webhook">, "channel"> & { bytes: number };
  in_app?: Omit<MessageOf<"in_app">, "channel">;
}

export interface Preview {
  ok: boolean;
  /** The channels that rendered. */
  messages: ShownMessages;
  problems: Problem[];
  /** What would be sent, and is worth a second look. */
  warnings: Problem[];
  /** The channels that the template skips, each with why and where. Absent when there are none. */
  skips?: Problem[];
}

/** Gmail hides what follows about this many bytes, and the unsubscribe link with it. */
export const GMAIL_CLIPS_AT = 102_000;
const NEAR_A_LIMIT = 0.9;

export async function previewTemplate(
  template: CompiledTemplate,
  input: RenderInput,
  channels: readonly Channel[] = template.channels,
): Promise<Preview> {
  const preview: Preview = { ok: true, messages: {}, problems: [], warnings: zoneWarnings(input) };
  for (const channel of channels) {
    const rendered = await template.render(channel, input);
    if (rendered.ok) Object.assign(preview.messages, showMessage(rendered.message));
    else if (rendered.reason === "by_template") (preview.skips ??= []).push(...rendered.problems);
    else preview.problems.push(...rendered.problems);
  }
  preview.warnings.push(...linkWarnings(preview.messages), ...sizeWarnings(preview.messages));
  return { ...preview, ok: preview.problems.length === 0 };
}

/** One rendered message under its channel's name, with its sizes. */
export function showMessage(message: Message): ShownMessages {
  switch (message.channel) {
    case "email":
      return { email: showEmail(message) };
    case "sms": {
      const { body, sender, mediaUrl } = message;
      const { encoding, segments, forcedBy } = measureSms(body);
      return { sms: { body, sender, media_url: mediaUrl, encoding, segments, forced_by: forcedBy } };
    }
    case "push": {
      const { channel: _, liveActivity, ...fields } = message;
      return {
        push: { ...fields, live_activity: liveActivity && snakeCased(liveActivity), bytes: pushBytes(message) },
      };
    }
    case "webhook":
      return {
        webhook: { url: message.url, headers: message.headers, body: message.body, bytes: jsonBytes(message.body) },
      };
    case "in_app": {
      const { channel: _, ...fields } = message;
      return { in_app: fields };
    }
  }
}

function showEmail({
  from,
  replyTo,
  cc,
  bcc,
  subject,
  preheader,
  headers,
  html,
  text,
}: EmailMessage): ShownMessages["email"] {
  const mjmlPreview = /<body[^>]*>\s*<div style="display:none;[^>]*>([^<]+)</.exec(html ?? "")?.[1];
  return {
    from: showMailbox(from),
    reply_to: replyTo.map(showMailbox),
    cc: cc.map(showMailbox),
    bcc: bcc.map(showMailbox),
    subject,
    preheader: preheader ?? (mjmlPreview && decodeHTML(mjmlPreview).trim()),
    headers,
    html,
    text,
    bytes: Buffer.byteLength(html ?? ""),
  };
}

function showMailbox({ name, address }: Mailbox): string {
  if (name === undefined) return address;
  return `${/[<>@,;:"\\()[\]]/.test(name) ? JSON.stringify(name) : name} <${address}>`;
}

function zoneWarnings({ customer }: RenderInput): Problem[] {
  const { timezone } = customer;
  if (timezone == null || String(timezone).trim() === "" || timezoneOf(customer)) return [];
  const message = `${JSON.stringify(timezone)} is not a time zone, so dates are in the project's`;
  return [{ code: "unknown_timezone", message, hint: 'Use a name such as "Europe/Oslo".', path: "customer.timezone" }];
}

function linkWarnings({ email }: ShownMessages): Problem[] {
  return deadLinks(email?.html ?? "").map((link) => ({ ...deadLinkWarning(link), channel: "email", field: "html" }));
}

function sizeWarnings({ email, sms, push }: ShownMessages): Problem[] {
  const warnings: Problem[] = [];
  if (email && email.bytes > GMAIL_CLIPS_AT * NEAR_A_LIMIT) {
    const message = `The HTML is ${Math.round(email.bytes / 1000)} KB, and Gmail clips it at about ${GMAIL_CLIPS_AT / 1000} KB`;
    const hint = "Shorten it, or give long loops a limit.";
    warnings.push({ code: "gmail_clipping", channel: "email", field: "html", message, hint });
  }
  if (sms?.forced_by) {
    const code = (sms.forced_by.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, "0");
    const message = `${sms.forced_by} (U+${code}) makes the SMS UCS-2, which fits 70 characters in a segment, not 160`;
    const hint = "Replace it with a plain character, if it is not needed.";
    warnings.push({ code: "sms_ucs2", channel: "sms", field: "body", message, hint });
  }
  if (push && push.bytes > MAX_PUSH_BYTES * NEAR_A_LIMIT) {
    const message = `The push payload is ${push.bytes} bytes, and the limit is ${MAX_PUSH_BYTES}`;
    warnings.push({ code: "push_near_limit", channel: "push", message, hint: "Longer values will fail as too_large." });
  }
  return warnings;
}
