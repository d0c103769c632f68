import { createHash, timingSafeEqual } from "node:crypto";
import type { Feedback, OptChange } from "./feedback.js";

export interface CallbackRequest {
  /** As the provider called it. Null if the request's own parts make no URL. */
  url: URL | null;
  /** By a name in lower case. Empty when it is absent. */
  header(name: string): string;
  /** The very bytes, since those are what is signed. */
  body: Buffer;
}

export interface CallbackReading {
  feedback: Feedback[];
  optChange?: OptChange;
  /** What was signed, where that is not the body. It may come again only with the same body. */
  nonce?: string;
  /** By default, 200 and no body. */
  reply?: { status?: number; type?: string; body?: string };
}

/** Throws `UnverifiedCallback` unless the provider made the call. Events of no interest give no feedback. */
export type CallbackReader = (request: CallbackRequest) => CallbackReading | Promise<CallbackReading>;

/** Its message says what to check. */
export class UnverifiedCallback extends Error {
  constructor(
    advice: string,
    readonly proof: "signature" | "password" = "signature",
  ) {
    super(advice);
  }
}

/** Takes as long whatever the two have in common. */
export function isSameSecret(given: string, expected: string): boolean {
  const digest = (text: string): Buffer => createHash("sha256").update(text).digest();
  return timingSafeEqual(digest(given), digest(expected));
}

/** Whether a signed time, in seconds since the epoch, is within so long of now. */
export function isRecent(seconds: string, withinMs: number): boolean {
  return /^\d+$/.test(seconds) && Math.abs(Date.now() - Number(seconds) * 1000) <= withinMs;
}

/** For services that sign nothing. The secret is a Basic password, with any user name, or a bearer token. */
export function requirePassword(request: CallbackRequest, secret: string): void {
  const [, scheme = "", value = ""] = /^(basic|bearer) +(.+)$/i.exec(request.header("authorization")) ?? [];
  const login = Buffer.from(value, "base64").toString();
  const given = scheme.toLowerCase() === "basic" ? login.slice(login.indexOf(":") + 1) : value;
  if (isSameSecret(given, secret)) return;
  throw new UnverifiedCallback(
    "Put webhook_secret in the webhook's URL, as in https://dearly:SECRET@host/.",
    "password",
  );
}
