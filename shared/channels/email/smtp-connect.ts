import SMTPConnection from "nodemailer/lib/smtp-connection";
import XOAuth2 from "nodemailer/lib/xoauth2";
import { SECOND } from "../../core/duration.js";
import { codeOf, DearlyError, messageOf } from "../../core/errors.js";
import type { AccessTokens } from "../access-tokens.js";
import { readKeyText } from "../keys.js";
import { isLoopback } from "../loopback.js";
import { oneLine } from "../results.js";
import type { SettingsOf } from "../settings.js";
import { SmtpSession } from "./smtp-session.js";

const CONNECT_TIMEOUT_MS = 30 * SECOND;
const IMPLICIT_TLS_PORTS = [465, 2465];

export function connectionOptions(settings: SettingsOf<"smtp">, dir?: string): SMTPConnection.Options {
  const { host = "localhost", timeout = CONNECT_TIMEOUT_MS } = settings;
  const port = settings.port ?? (settings.secure ? 465 : 587);
  const secure = settings.secure ?? IMPLICIT_TLS_PORTS.includes(port);
  const requireTLS = settings.require_tls ?? !isLoopback(host);
  // Where plain text would do, TLS with an unchecked certificate is still the better of the two.
  const verify = settings.verify_certificate ?? (requireTLS || Boolean(settings.ca) || (secure && !isLoopback(host)));
  return {
    host,
    port,
    secure,
    requireTLS,
    opportunisticTLS: !requireTLS,
    tls: { rejectUnauthorized: verify, ...(settings.ca && { ca: readKeyText("ca", settings.ca, dir) }) },
    allowInternalNetworkInterfaces: true,
    connectionTimeout: timeout,
    greetingTimeout: timeout,
    socketTimeout: timeout,
  };
}

/** Connects, secures and logs in with Nodemailer, then takes the socket over. Rejects with a `DearlyError`. */
export async function openSession(
  options: SMTPConnection.Options,
  { user, password, tokens }: { user?: string; password?: string; tokens?: AccessTokens },
): Promise<SmtpSession> {
  const accessToken = await tokens?.get();
  // Given only a token, Nodemailer asks no server for another.
  const login = accessToken ? { user, oauth2: new XOAuth2({ user, accessToken }) } : { user, pass: password };
  const connection = new SMTPConnection(options);
  try {
    await step(connection, (done) => connection.connect(done));
    const extensions = parseExtensions(connection.lastServerResponse || "");
    // A server that offers no login, such as a local test inbox, refuses the command.
    if (user && connection.allowsAuth) await step(connection, (done) => connection.login(login, done));
    const socket = connection._socket;
    if (!socket || socket.destroyed) throw new Error("Connection closed unexpectedly");
    // Without its socket, closing the connection only makes its listeners idle.
    connection._socket = false;
    return new SmtpSession(socket, extensions, connection.authenticated);
  } catch (cause) {
    const isBadToken = accessToken !== undefined && codeOf(cause) === "EAUTH";
    if (isBadToken) tokens?.discard(accessToken);
    const advice = isBadToken ? "Check oauth.scope, and that the client may send as this user." : adviceFor(cause);
    const message = `Cannot use ${options.host}:${options.port}: ${oneLine(messageOf(cause))}. ${advice}`;
    throw new DearlyError(codeOf(cause) === "EAUTH" ? "invalid_config" : "unreachable", message, { cause });
  } finally {
    connection.close();
  }
}

function step(connection: SMTPConnection, start: (done: (error?: Error | null) => void) => void): Promise<void> {
  return new Promise((resolve, reject) => {
    connection.on("error", reject);
    connection.on("end", () => reject(new Error("Connection closed unexpectedly")));
    start((error) => (error ? reject(error) : resolve()));
  });
}

function parseExtensions(ehloReply: string): Map<string, string> {
  const lines = ehloReply.split("\n").slice(1);
  return new Map(
    lines.map((line) => {
      const [keyword = "", ...parameters] = line.slice(4).trim().split(/\s+/);
      return [keyword.toUpperCase(), parameters.join(" ")];
    }),
  );
}

function adviceFor(error: unknown): string {
  if (codeOf(error) === "EAUTH") return "Check the user and password.";
  if (/certificate/i.test(messageOf(error))) return "Check the host name, or give the server's authority as ca.";
  if (codeOf(error) === "ETLS") return "If this server has no TLS and the network is private, set require_tls=false.";
  return "Check the host and port, and that the server is running.";
}
