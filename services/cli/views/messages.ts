import type { ShownMessages } from "../../../shared/message/preview.js";
import { counted, size } from "../terminal/format.js";
import { bold, cyan, dim, indented, linesOf, table, type Text } from "../terminal/text.js";

type Fields = Record<string, unknown>;

/** Each channel's message under a heading. */
export function messageLines({ email, sms, push, webhook, in_app: inApp }: ShownMessages): Text[] {
  const sections: Text[][] = [];
  if (email) {
    const { text, html, bytes, headers, ...fields } = email;
    sections.push(section("Email", html ? `HTML ${size(bytes)}` : "text only", { ...fields, ...headers }, text));
  }
  if (sms) {
    const { body, encoding, segments, forced_by: _, ...fields } = sms;
    sections.push(section("SMS", `${encoding} · ${counted(segments, "segment")}`, fields, body));
  }
  if (push) {
    const { bytes, ...fields } = push;
    sections.push(section("Push", size(bytes), fields));
  }
  if (webhook) {
    const { url, headers, body, bytes } = webhook;
    sections.push(section("Webhook", size(bytes), { url, ...headers }, JSON.stringify(body, null, 2)));
  }
  if (inApp) sections.push(section("In-app", "", inApp));
  return sections.flatMap((lines, index) => (index === 0 ? lines : ["", ...lines]));
}

function section(title: string, note: string, fields: Fields, body?: string): Text[] {
  const rows = Object.entries(fields)
    .map(([name, value]) => [name, valueText(value)] as const)
    .filter(([, value]) => value !== "")
    .map(([name, value]) => [dim(name), name === "subject" || name === "title" ? bold(value) : value]);
  const bodyLines = body === undefined ? [] : linesOf(body.trimEnd()).map((line): Text => [dim("│ "), line]);
  return [[bold(cyan(title)), "  ", dim(note)], ...indented([...table(rows), ...bodyLines])];
}

function valueText(value: unknown): string {
  if (Array.isArray(value)) return value.join(", ");
  return typeof value === "object" ? JSON.stringify(value) : String(value ?? "");
}

/** The one line by which an inbox would show the message. */
export function headlineOf({ email, sms, push, webhook, in_app: inApp }: ShownMessages): string {
  return email?.subject ?? sms?.body ?? push?.title ?? push?.body ?? inApp?.title ?? inApp?.body ?? webhook?.url ?? "";
}
