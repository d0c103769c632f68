import { SECOND } from "../../core/duration.js";
import type { SmtpSession } from "./smtp-session.js";

/** After a server has refused a connection, the pool tries for one more this often. */
const REGROW_MS = 2 * SECOND;

interface Waiter {
  resolve(session: SmtpSession): void;
  reject(error: unknown): void;
}

/** Opens connections as they are needed, up to a limit, and settles for fewer when the server allows fewer. */
export class SmtpPool {
  private readonly open = new Set<SmtpSession>();
  private idle: SmtpSession[] = [];
  private readonly waiters: Waiter[] = [];
  private opening = 0;
  private shrunk: { size: number; at: number } | undefined;
  private closed = false;

  constructor(
    private readonly connect: () => Promise<SmtpSession>,
    private readonly maxSize: number,
  ) {}

  /** Rejects only when no connection is open and none can be opened. */
  acquire(): SmtpSession | Promise<SmtpSession> {
    return (
      this.idle.pop() ??
      new Promise((resolve, reject) => {
        this.waiters.push({ resolve, reject });
        this.grow();
      })
    );
  }

  release(session: SmtpSession): void {
    if (session.ended) return;
    const waiter = this.waiters.shift();
    if (waiter) waiter.resolve(session);
    else if (this.closed) session.quit();
    else this.idle.push(session);
  }

  dropIdle(): void {
    for (const session of this.idle.splice(0)) session.quit();
  }

  /** Connections that are in use finish their message first. */
  close(): void {
    this.closed = true;
    this.dropIdle();
  }

  private get limit(): number {
    // One connection proves the server and the login, so that a wrong password is not tried twenty times.
    if (this.open.size === 0) return 1;
    if (!this.shrunk) return this.maxSize;
    return Math.min(this.maxSize, this.shrunk.size + Math.floor((Date.now() - this.shrunk.at) / REGROW_MS));
  }

  private grow(): void {
    while (this.opening < this.waiters.length && this.open.size + this.opening < this.limit) {
      this.opening++;
      this.connect().then(
        (session) => this.onOpened(session),
        (error: unknown) => this.onRefused(error),
      );
    }
  }

  private onOpened(session: SmtpSession): void {
    this.opening--;
    this.open.add(session);
    session.onClose = () => {
      this.open.delete(session);
      this.idle = this.idle.filter((other) => other !== session);
      this.grow();
    };
    this.release(session);
    this.grow();
  }

  private onRefused(error: unknown): void {
    this.opening--;
    const size = this.open.size + this.opening;
    this.shrunk = size > 0 ? { size, at: Date.now() } : undefined;
    if (size === 0) for (const waiter of this.waiters.splice(0)) waiter.reject(error);
  }
}
