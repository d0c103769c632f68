import { randomUUID } from "node:crypto";
import { z } from "zod";
import type { EmailMessage } from "../../core/messages.js";
import { accepted, apiProvider, judgeStatus, refusedCheck } from "../http/api-provider.js";
import { basicAuthorization, type FetchAnswer } from "../http/guarded-fetch.js";
import { askService, describeAnswer, joinUrl, readJson } from "../http/hand-off.js";
import type { Envelope, HandOffResult, Provider } from "../provider.js";
import { oneLine, senderRefused, undeliverable } from "../results.js";
import type { SettingsOf } from "../settings.js";
import { composeEmail } from "./compose.js";
import { DELIVERY_TAG } from "./delivery-tag.js";
import { addressesOf, recipientsOf } from "./parts.js";

const API = "https://api.mailgun.net";

const answerSchema = z.object({ message: z.string(), id: z.string().optional() });
const domainSchema = z.object({ domain: z.object({ state: z.string() }) });

export function mailgunProvider(settings: SettingsOf<"mailgun">): Provider<EmailMessage> {
  const { domain, base_url: base = API, timeout: timeoutMs } = settings;
  const url = joinUrl(base, `/v3/${domain}/messages.mime`);
  const headers = { authorization: basicAuthorization("api", settings.api_key) };
  return apiProvider<EmailMessage>(settings, {
    channel: "email",
    request(envelope) {
      const boundary = randomUUID();
      const type = `multipart/form-data; boundary=${boundary}`;
      return { url, headers: { ...headers, "content-type": type }, body: formOf(envelope, boundary) };
    },
    judge,
    async verify() {
      const answer = await askService(joinUrl(base, `/v4/domains/${domain}`), { headers, timeoutMs });
      if (answer.ok) {
        const state = readJson(answer.text, domainSchema)?.domain.state ?? "active";
        return state === "active" ? undefined : `Mailgun lists ${domain} as ${oneLine(state)}.`;
      }
      // A domain's sending key can read nothing. With it, a request that has no message is a 400 and not a 401.
      const mayOnlySend = answer.status === 401 || answer.status === 403;
      if (mayOnlySend && (await askService(url, { method: "POST", headers, timeoutMs })).status === 400)
        return undefined;
      throw refusedCheck("Mailgun", describe(answer), "api_key and domain, and base_url for a domain in the EU");
    },
  });
}

function formOf(envelope: Envelope<EmailMessage>, boundary: string): Buffer {
  const { to, cc, bcc } = recipientsOf(envelope);
  const fields = [
    ...[to, ...addressesOf([...cc, ...bcc])].map((address) => ["to", address]),
    ...["o:tracking", "o:tracking-clicks", "o:tracking-opens"].map((name) => [name, "no"]),
    [`v:${DELIVERY_TAG}`, envelope.deliveryId],
  ];
  const part = `--${boundary}\r\nContent-Disposition: form-data; name=`;
  return Buffer.concat([
    Buffer.from(fields.map(([name, value]) => `${part}"${name}"\r\n\r\n${value}\r\n`).join("")),
    Buffer.from(`${part}"message"; filename="message.eml"\r\nContent-Type: application/octet-stream\r\n\r\n`),
    composeEmail(envelope),
    Buffer.from(`\r\n--${boundary}--\r\n`),
  ]);
}

function judge(answer: FetchAnswer): HandOffResult {
  // Events give the id without its brackets.
  if (answer.ok) return accepted(answer, readJson(answer.text, answerSchema)?.id?.replace(/^<|>$/g, ""));
  const reply = describe(answer);
  if (/\bto'? parameter is not a valid/i.test(reply)) return { outcome: "fail", reason: "invalid_address", reply };
  if (/\bfrom'? parameter is not a valid/i.test(reply)) return senderRefused(reply);
  // A sandbox domain sends to a few addresses only.
  return /authorized recipients/i.test(reply) ? undeliverable(reply) : judgeStatus(answer, reply);
}

function describe(answer: FetchAnswer): string {
  const message = readJson(answer.text, answerSchema)?.message;
  return message ? oneLine(`${answer.status} ${message}`) : describeAnswer(answer);
}
