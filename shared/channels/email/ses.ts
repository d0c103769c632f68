import { AwsV4Signer } from "aws4fetch";
import { z } from "zod";
import { DearlyError } from "../../core/errors.js";
import type { EmailMessage } from "../../core/messages.js";
import { accepted, apiProvider, judgeStatus, refusedCheck } from "../http/api-provider.js";
import type { FetchAnswer } from "../http/guarded-fetch.js";
import { askService, describeAnswer, joinUrl, readJson, retryAfterMs } from "../http/hand-off.js";
import type { Envelope, HandOffResult, Provider } from "../provider.js";
import { namesOnlySender } from "../refusal-words.js";
import { oneLine, senderRefused } from "../results.js";
import type { SettingsOf } from "../settings.js";
import { composeEmail } from "./compose.js";
import { DELIVERY_TAG } from "./delivery-tag.js";
import { formatMailbox } from "./header-text.js";
import { addressesOf, recipientsOf, unlessEmpty } from "./parts.js";

const THROTTLED = ["TooManyRequestsException", "ThrottlingException", "Throttling"];
const ACCOUNT_FAULTS = [
  "AccountSuspendedException",
  "SendingPausedException",
  "LimitExceededException",
  "MailFromDomainNotVerifiedException",
];

const sentSchema = z.object({ MessageId: z.string() });
const errorSchema = z.object({ __type: z.string(), message: z.string(), Message: z.string() }).partial();
const accountSchema = z.object({ SendingEnabled: z.boolean(), ProductionAccessEnabled: z.boolean() }).partial();

export function sesProvider(settings: SettingsOf<"ses">): Provider<EmailMessage> {
  const { region } = settings;
  const base = settings.base_url ?? `https://email.${region}.amazonaws.com${region.startsWith("cn-") ? ".cn" : ""}`;
  const cache = new Map<string, ArrayBuffer>();

  /** The signer knows only the keys that it is given, and makes no request. */
  async function signedHeaders(url: string, body?: string): Promise<Record<string, string>> {
    const { headers } = await new AwsV4Signer({
      url,
      body,
      headers: body === undefined ? {} : { "content-type": "application/json" },
      accessKeyId: settings.access_key_id,
      secretAccessKey: settings.secret_access_key,
      sessionToken: settings.session_token,
      service: "ses",
      region,
      cache,
    }).sign();
    return Object.fromEntries(headers as Iterable<[string, string]>);
  }

  return apiProvider<EmailMessage>(settings, {
    channel: "email",
    async request(envelope) {
      const url = joinUrl(base, "/v2/email/outbound-emails");
      const body = JSON.stringify(mailOf(envelope, settings));
      return { url, body, headers: await signedHeaders(url, body) };
    },
    judge,
    async verify() {
      const url = joinUrl(base, "/v2/email/account");
      const answer = await askService(url, { headers: await signedHeaders(url), timeoutMs: settings.timeout });
      if (!answer.ok) {
        const { name, reply } = readError(answer);
        // AWS says this only of a key that it knows, with a good signature. One that may only send gets it.
        if (name === "AccessDeniedException") return undefined;
        throw refusedCheck("SES", reply, "region, access_key_id, secret_access_key and this machine's clock");
      }
      const account = readJson(answer.text, accountSchema);
      if (account?.SendingEnabled === false) {
        throw new DearlyError("invalid_config", `SES has paused this account's sending in ${region}.`);
      }
      const isSandbox = account?.ProductionAccessEnabled === false;
      return isSandbox ? `The account is in the sandbox in ${region}, and reaches only verified addresses.` : undefined;
    },
  });
}

function mailOf(envelope: Envelope<EmailMessage>, settings: SettingsOf<"ses">): object {
  const { to, cc, bcc } = recipientsOf(envelope);
  return {
    // With its name, since SES may write this over the message's own From.
    FromEmailAddress: formatMailbox(envelope.message.from),
    Destination: {
      ToAddresses: [to],
      CcAddresses: unlessEmpty(addressesOf(cc)),
      BccAddresses: unlessEmpty(addressesOf(bcc)),
    },
    Content: { Raw: { Data: composeEmail(envelope).toString("base64") } },
    EmailTags: [{ Name: DELIVERY_TAG, Value: envelope.deliveryId }],
    ConfigurationSetName: settings.configuration_set,
    ConfigurationOverrides: { Tracking: { OpenTrackingEnabled: "DISABLED", ClickTrackingEnabled: "DISABLED" } },
  };
}

function judge(answer: FetchAnswer, { to, message }: Envelope<EmailMessage>): HandOffResult {
  if (answer.ok) return accepted(answer, readJson(answer.text, sentSchema)?.MessageId);
  const { name, reply } = readError(answer);
  if (ACCOUNT_FAULTS.includes(name) || /daily .*quota/i.test(reply)) return { outcome: "stop", reply };
  if (THROTTLED.includes(name)) return { outcome: "retry", reply, retryAfterMs: retryAfterMs(answer) };
  if (/message length is more than/i.test(reply)) return { outcome: "fail", reason: "too_large", reply };
  if (name === "MessageRejected" && namesOnlySender(reply, [message.from.address], [to])) return senderRefused(reply);
  return judgeStatus(answer, reply);
}

function readError(answer: FetchAnswer): { name: string; reply: string } {
  const error = readJson(answer.text, errorSchema);
  const name = /(\w+)(:|$)/.exec(String(answer.headers["x-amzn-errortype"] ?? error?.__type ?? ""))?.[1];
  if (!name) return { name: "", reply: describeAnswer(answer) };
  // After a bad signature AWS quotes the request's headers, and the session token is among them.
  const [message] = (error?.message ?? error?.Message ?? "").split(/The Canonical String/i);
  return { name, reply: oneLine(`${answer.status} ${name} ${message}`) };
}
