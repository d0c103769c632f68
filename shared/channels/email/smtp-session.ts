import type { Socket } from "node:net";
import { SECOND } from "../../core/duration.js";

/** Well under the minute or more after which servers and firewalls drop a quiet connection. */
const IDLE_MS = 20 * SECOND;
const MAX_UNREAD_LENGTH = 64 * 1024;

/** `code` is 0 when the connection ended in place of a reply, and `text` then says how. */
export interface SmtpReply {
  code: number;
  text: string;
}

interface Exchange {
  expected: number;
  replies: SmtpReply[];
  resolve(replies: SmtpReply[]): void;
}

/** A connection that has been greeted and has logged in. It sends commands and pairs them with their replies. */
export class SmtpSession {
  /** Whether it has carried a transaction, and so may have gone stale since. */
  used = false;
  /** Whether a refused transaction is still open on the server. */
  needsReset = false;
  timedOut = false;
  onClose?: () => void;

  private ending: SmtpReply | undefined;
  private exchange: Exchange | undefined;
  private unread = "";
  private earlierLines = "";

  constructor(
    private readonly socket: Socket,
    /** The keywords of the EHLO reply, each with its parameters. */
    readonly extensions: ReadonlyMap<string, string>,
    readonly isLoggedIn: boolean,
  ) {
    socket.on("data", (chunk: Buffer) => this.read(chunk));
    socket.on("error", (error) => this.abort(`The connection broke (${error.message})`));
    socket.on("end", () => this.abort("The server closed the connection"));
    socket.on("close", () => this.abort("The server closed the connection"));
    socket.on("timeout", () => this.onTimeout());
    socket.setTimeout(IDLE_MS);
  }

  /** Why the session is over, once it is. */
  get ended(): SmtpReply | undefined {
    return this.ending;
  }

  /** One reply for each command. They go in one packet when the server allows it. */
  async commands(lines: readonly string[], timeoutMs: number): Promise<SmtpReply[]> {
    if (this.extensions.has("PIPELINING"))
      return this.ask(`${lines.join("\r\n")}\r\n`, "utf8", lines.length, timeoutMs);
    const replies: SmtpReply[] = [];
    for (const line of lines) replies.push(...(await this.ask(`${line}\r\n`, "utf8", 1, timeoutMs)));
    return replies;
  }

  /** Sends a message, given as one character for each byte, whose lines all end in CRLF and need no dot-stuffing. */
  body(message: string, timeoutMs: number): Promise<SmtpReply[]> {
    return this.ask(`${message}.\r\n`, "latin1", 1, timeoutMs);
  }

  /** Says goodbye between transactions. */
  quit(): void {
    if (this.ending) return;
    this.socket.end("QUIT\r\n", () => this.socket.destroy());
    this.end("The connection was closed");
  }

  /** Drops the connection, which is the only way to call off a message once the server has asked for its body. */
  abort(why: string): void {
    this.socket.destroy();
    this.end(why);
  }

  private ask(text: string, encoding: BufferEncoding, expected: number, timeoutMs: number): Promise<SmtpReply[]> {
    return new Promise((resolve) => {
      this.exchange = { expected, replies: [], resolve };
      if (this.ending) return this.answerRest(this.ending);
      this.socket.setTimeout(timeoutMs);
      this.socket.write(text, encoding);
    });
  }

  private read(chunk: Buffer): void {
    const lines = (this.unread + chunk.toString()).split("\n");
    this.unread = lines.pop() ?? "";
    for (const line of lines) this.readLine(line.trimEnd());
    if (this.unread.length + this.earlierLines.length > MAX_UNREAD_LENGTH) this.abort("The server's reply has no end");
  }

  private readLine(line: string): void {
    if (line === "" || this.ending) return;
    if (!/^[2-5]\d\d\b/.test(line)) return this.abort(`The server's reply is not SMTP: ${line}`);
    const text = this.earlierLines ? `${this.earlierLines} ${line.slice(4)}` : line;
    this.earlierLines = line[3] === "-" ? text : "";
    if (this.earlierLines) return;

    const code = Number(line.slice(0, 3));
    const asked = this.exchange !== undefined;
    this.answer({ code, text });
    if (code === 421 || !asked) this.abort(text);
  }

  private answer(reply: SmtpReply): void {
    const { exchange } = this;
    if (!exchange || exchange.replies.push(reply) < exchange.expected) return;
    this.exchange = undefined;
    // After 354 the caller still has the connection, so the longer wait stands.
    if (reply.code !== 354 && !this.ending) this.socket.setTimeout(IDLE_MS);
    exchange.resolve(exchange.replies);
  }

  private answerRest(reply: SmtpReply): void {
    while (this.exchange) this.answer(reply);
  }

  private onTimeout(): void {
    this.timedOut = true;
    if (this.exchange) this.abort("The server did not answer in time");
    else this.quit();
  }

  private end(why: string): void {
    if (this.ending) return;
    this.ending = { code: 0, text: why };
    this.answerRest(this.ending);
    this.onClose?.();
  }
}
