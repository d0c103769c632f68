import { type KeyObject, verify, X509Certificate } from "node:crypto";
import { z } from "zod";
import { DearlyError } from "../../core/errors.js";
import { askService, readJson } from "../http/hand-off.js";
import type { SettingsOf } from "../settings.js";

export type SesSettings = NonNullable<SettingsOf<"smtp">["ses"]>;

const MAX_KEYS = 50;

const messageSchema = z.object({
  Type: z.enum(["Notification", "SubscriptionConfirmation", "UnsubscribeConfirmation"]),
  MessageId: z.string(),
  TopicArn: z.string(),
  Message: z.string(),
  Timestamp: z.string(),
  Subject: z.string().nullish(),
  SubscribeURL: z.string().nullish(),
  Token: z.string().nullish(),
  SignatureVersion: z.enum(["1", "2"]),
  Signature: z.string(),
  SigningCertURL: z.string(),
});
export type SnsMessage = z.output<typeof messageSchema>;

const SIGNED_FIELDS = {
  notification: ["Message", "MessageId", "Subject", "Timestamp", "TopicArn", "Type"],
  confirmation: ["Message", "MessageId", "SubscribeURL", "Timestamp", "Token", "TopicArn", "Type"],
} as const;

/** Whether a URL is on the SNS host of the topic's own region. A looser match would admit S3 buckets, which anyone has. */
export function isSnsUrl(written: string, topicArn: string, baseUrl?: string): boolean {
  const [, partition, , region] = topicArn.split(":");
  const service = baseUrl ?? `https://sns.${region}.amazonaws.com${partition === "aws-cn" ? ".cn" : ""}`;
  return URL.parse(written)?.origin === new URL(service).origin;
}

/** The SNS topics on which SES reports about one provider's mail. */
export class SnsTopics {
  private readonly keys = new Map<string, KeyObject>();

  constructor(private readonly settings: SesSettings) {}

  /** The message, if SNS signed it for one of the topics. Rejects when the certificate cannot be had just now. */
  async open(body: string): Promise<SnsMessage | undefined> {
    const message = readJson(body, messageSchema);
    if (!message || !this.settings.topic_arns.includes(message.TopicArn)) return undefined;
    const key = await this.signingKey(message);
    const signed = SIGNED_FIELDS[message.Type === "Notification" ? "notification" : "confirmation"]
      .map((name) => (message[name] == null ? "" : `${name}\n${message[name]}\n`))
      .join("");
    const hash = message.SignatureVersion === "1" ? "sha1" : "sha256";
    return key && verify(hash, Buffer.from(signed), key, Buffer.from(message.Signature, "base64"))
      ? message
      : undefined;
  }

  /** Accepts a topic's invitation, after which SNS sends its notifications. */
  async subscribe({ SubscribeURL: url, TopicArn: topic }: SnsMessage): Promise<void> {
    if (!url || !isSnsUrl(url, topic, this.settings.base_url)) {
      throw new DearlyError("invalid_input", "SubscribeURL is not an address of SNS.");
    }
    const { ok, status } = await askService(url, {});
    if (!ok) throw new DearlyError("unreachable", `SNS answered ${status} to the confirmation of ${topic}.`);
  }

  private async signingKey({ SigningCertURL: written, TopicArn: topic }: SnsMessage): Promise<KeyObject | undefined> {
    if (!isSnsUrl(written, topic, this.settings.base_url)) return undefined;
    // Without its query, in which a caller could make the service do, or repeat, something else.
    const { origin, pathname } = new URL(written);
    if (!/^\/[\w-]+\.pem$/.test(pathname)) return undefined;
    const url = origin + pathname;
    const kept = this.keys.get(url);
    if (kept) return kept;

    const { ok, status, text } = await askService(url, {});
    if (status >= 500 || status === 429) throw new DearlyError("unreachable", `SNS answered ${status} for its key.`);
    if (!ok) return undefined;
    const { publicKey } = new X509Certificate(text);
    if (this.keys.size >= MAX_KEYS) this.keys.clear();
    this.keys.set(url, publicKey);
    return publicKey;
  }
}
