import { MINUTE } from "../../core/duration.js";
import { messageOf } from "../../core/errors.js";
import type { EmailMessage } from "../../core/messages.js";
import type { EventSource } from "../provider-type.js";
import type { BeginHandOff, Envelope, HandOffResult, Provider, ProviderDeps } from "../provider.js";
import { eventSourcesOf } from "../providers/smtp.js";
import { oneLine, oversize, rejected, WITHDRAWN } from "../results.js";
import { smtpSettingsFromUrl, type SettingsOf } from "../settings.js";
import { isAscii, UnsendableAddress, wireAddress } from "./address.js";
import { clientName } from "./client-name.js";
import { composeForWire } from "./compose.js";
import { dkimSigner, type Signer } from "./dkim.js";
import { connectionOptions, openSession } from "./smtp-connect.js";
import { smtpTokens } from "./smtp-oauth.js";
import { SmtpPool } from "./smtp-pool.js";
import { isDeadAddress, SmtpRefusals, type Stage, type Transaction } from "./smtp-refusals.js";
import type { SmtpReply, SmtpSession } from "./smtp-session.js";

const DEFAULT_CONCURRENCY = 20;
const COMMAND_TIMEOUT_MS = MINUTE;
/** RFC 5321 asks for this much patience, since giving up here leaves the message in doubt. */
const BODY_TIMEOUT_MS = 10 * MINUTE;

interface Mail extends Transaction {
  /** One character for each byte. */
  bytes: string;
  /** Whether an address, in the envelope or in any header, has letters outside ASCII. */
  needsUtf8: boolean;
}

export class SmtpProvider implements Provider<EmailMessage> {
  readonly channels = ["email"] as const;
  readonly concurrency: number;

  private readonly settings: SettingsOf<"smtp">;
  private readonly connect: () => Promise<SmtpSession>;
  private readonly pool: SmtpPool;
  private readonly sign: Signer | undefined;
  private readonly sources: EventSource[];
  private readonly refusals = new SmtpRefusals();
  /** Of the latest message, which is the one that a new connection is opened for. */
  private sender: string | undefined;

  constructor(given: SettingsOf<"smtp">, deps: Pick<ProviderDeps, "dir" | "publicUrl">) {
    const settings = { ...(given.url && smtpSettingsFromUrl(given.url)), ...given };
    const options = connectionOptions(settings, deps.dir);
    this.settings = settings;
    this.concurrency = settings.concurrency ?? DEFAULT_CONCURRENCY;
    this.sources = eventSourcesOf(settings).map(({ source }) => source);
    const login = { ...settings, tokens: settings.oauth && smtpTokens(settings.oauth, settings.timeout) };
    this.connect = () => openSession({ ...options, name: clientName(settings, deps.publicUrl, this.sender) }, login);
    this.pool = new SmtpPool(this.connect, this.concurrency);
    this.sign = settings.dkim && dkimSigner(settings.dkim, deps.dir);
  }

  async send(envelope: Envelope<EmailMessage>, begin: BeginHandOff): Promise<HandOffResult> {
    let mail: Mail;
    try {
      mail = this.prepare(envelope);
      if (this.sign) mail.bytes = await this.sign(mail.bytes);
    } catch (error) {
      const reply = oneLine(messageOf(error));
      return error instanceof UnsendableAddress
        ? { outcome: "fail", reason: "invalid_address", reply }
        : rejected(reply);
    }

    this.sender = mail.sender;
    for (let mayBeStale = true; ; mayBeStale = false) {
      let session: SmtpSession;
      try {
        session = await this.pool.acquire();
      } catch (error) {
        return { outcome: "stop", reply: messageOf(error) };
      }
      const result = unfitFor(session, mail) ?? (await this.transact(session, mail, begin, mayBeStale));
      this.pool.release(session);
      if (result !== "stale") return result;
      // Whatever ended this connection has most likely ended those that waited with it.
      this.pool.dropIdle();
    }
  }

  async verify(): Promise<string | undefined> {
    const session = await this.connect();
    session.quit();
    if (!this.settings.user || session.isLoggedIn) return undefined;
    const secret = this.settings.oauth ? "token" : "password";
    return `The server offers no login (AUTH), so the user and ${secret} were not tried. Check the port and its TLS.`;
  }

  async close(): Promise<void> {
    this.pool.close();
  }

  private prepare(envelope: Envelope<EmailMessage>): Mail {
    const { from, cc, bcc } = envelope.message;
    const addresses = [envelope.to, ...[...cc, ...bcc].map((copy) => copy.address)];
    const author = wireAddress(from.address);
    const sender = this.settings.return_path === undefined ? author : wireAddress(this.settings.return_path);
    const recipients = [...new Set(addresses.map(wireAddress))];
    const bytes = composeForWire(this.sources.length > 0 ? this.tagged(envelope) : envelope);
    const headers = bytes.slice(0, bytes.indexOf("\r\n\r\n"));
    return { sender, author, recipients, bytes, needsUtf8: ![sender, headers, ...recipients].every(isAscii) };
  }

  /** A template's own header of the same name stands, since the service reads only one. */
  private tagged(envelope: Envelope<EmailMessage>): Envelope<EmailMessage> {
    const { message, deliveryId } = envelope;
    const own = Object.keys(message.headers).map((name) => name.toLowerCase());
    const tags = this.sources
      .flatMap((source) => Object.entries(source.smtpHeaders?.(deliveryId) ?? {}))
      .filter(([name]) => !own.includes(name.toLowerCase()));
    return { ...envelope, message: { ...message, headers: { ...message.headers, ...Object.fromEntries(tags) } } };
  }

  private async transact(
    session: SmtpSession,
    mail: Mail,
    begin: BeginHandOff,
    mayBeStale: boolean,
  ): Promise<HandOffResult | "stale"> {
    const { used, needsReset } = session;
    const { timeout } = this.settings;
    session.used = session.needsReset = true;

    const commands = [...(needsReset ? ["RSET"] : []), ...envelopeCommands(session, mail)];
    const replies = (await session.commands(commands, timeout ?? COMMAND_TIMEOUT_MS)).slice(needsReset ? 1 : 0);
    const refusal = firstRefusal(replies);
    if (refusal) {
      // The server waits for a body when it took a copy's address, though not the one that matters.
      if (replies.at(-1)?.code === 354) session.abort("The message was called off");
      const wasStale = used && refusal.stage === "sender" && session.ended && !session.timedOut;
      if (wasStale && mayBeStale) return "stale";
      return this.refusals.judge(refusal.stage, refusal.reply, mail);
    }

    if (!(await begin())) {
      session.abort("The message was called off");
      return WITHDRAWN;
    }
    if (session.ended) return this.refusals.judge("data", session.ended, mail);

    const [reply] = (await session.body(mail.bytes, timeout ?? BODY_TIMEOUT_MS)) as [SmtpReply];
    if (!isPositive(reply)) return this.refusals.judge("body", reply, mail);
    session.needsReset = false;
    this.refusals.accepted();
    const copies = refusedCopies(mail, replies);
    return {
      outcome: "sent",
      reply: oneLine(reply.text + copies.map((copy) => `; no copy to ${copy.address}: ${copy.text}`).join("")),
      deadCopies: copies.filter(isDeadAddress).map(({ address, text }) => ({ address, reply: oneLine(text) })),
      // SES replaces the Message-ID, and its notifications name the id in this reply.
      providerMessageId: this.settings.ses && /^250 Ok <?([\w-]+)/i.exec(reply.text)?.[1],
    };
  }
}

/** The failure of a message that the server has said it cannot take. */
function unfitFor({ extensions }: SmtpSession, mail: Mail): HandOffResult | undefined {
  if (mail.needsUtf8 && !extensions.has("SMTPUTF8")) {
    const reply = "An address has letters outside ASCII before its @, and the server does not offer SMTPUTF8";
    return { outcome: "fail", reason: "invalid_address", reply };
  }
  return oversize("the SMTP server", mail.bytes.length, Number(extensions.get("SIZE")) || Infinity);
}

function envelopeCommands({ extensions }: SmtpSession, mail: Mail): string[] {
  let parameters = "";
  if (mail.needsUtf8) parameters = extensions.has("8BITMIME") ? " SMTPUTF8 BODY=8BITMIME" : " SMTPUTF8";
  return [`MAIL FROM:<${mail.sender}>${parameters}`, ...mail.recipients.map((to) => `RCPT TO:<${to}>`), "DATA"];
}

function isPositive({ code }: SmtpReply): boolean {
  return code >= 200 && code < 300;
}

/** Reads the replies to `envelopeCommands`. A refused copy does not hold the message back. */
function firstRefusal(replies: readonly SmtpReply[]): { stage: Stage; reply: SmtpReply } | undefined {
  const [sender, recipient] = replies;
  const data = replies.at(-1);
  if (sender && !isPositive(sender)) return { stage: "sender", reply: sender };
  if (recipient && !isPositive(recipient)) return { stage: "recipient", reply: recipient };
  return data && data.code !== 354 ? { stage: "data", reply: data } : undefined;
}

function refusedCopies(
  { recipients }: Transaction,
  replies: readonly SmtpReply[],
): (SmtpReply & { address: string })[] {
  return recipients.flatMap((address, place) => {
    const reply = replies[place + 1];
    return !reply || isPositive(reply) ? [] : [{ ...reply, address }];
  });
}
