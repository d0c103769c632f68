import type { z } from "zod";
import { DAY, SECOND } from "../../core/duration.js";
import { DearlyError, messageOf } from "../../core/errors.js";
import type { HandOffResult } from "../provider.js";
import { oneLine, rejected } from "../results.js";
import { FetchError, guardedFetch, type FetchAnswer, type FetchOptions } from "./guarded-fetch.js";

export const DEFAULT_CONCURRENCY = 20;
const MAX_ANSWER_BYTES = 64 * 1024;

interface Post extends Pick<FetchOptions, "headers" | "body" | "allowPrivate" | "timeoutMs"> {
  /** `stop` when all of a provider's messages go to this host, and `retry` when only some do. */
  whenUnreachable: "stop" | "retry";
}

/** Posts a message. Gives the service's answer, or the result of the hand-off when there is none. */
export async function postMessage(url: string, post: Post): Promise<FetchAnswer | HandOffResult> {
  try {
    return await guardedFetch(url, { ...post, method: "POST", maxBytes: MAX_ANSWER_BYTES, allowPartialAnswer: true });
  } catch (error) {
    const fault = error instanceof FetchError ? error.fault : "no_answer";
    const reply = oneLine(messageOf(error));
    if (fault === "refused") return rejected(reply);
    return { outcome: fault === "unreachable" ? post.whenUnreachable : "uncertain", reply };
  }
}

/** A request that sends no message, to an address from the settings. Rejects with a `DearlyError`. */
export async function askService(url: string, options: Omit<FetchOptions, "allowPrivate">): Promise<FetchAnswer> {
  try {
    return await guardedFetch(url, { ...options, allowPrivate: true });
  } catch (cause) {
    throw new DearlyError("unreachable", oneLine(messageOf(cause)), { cause });
  }
}

/** Undefined when the text is not JSON of that shape, as when a proxy answers with a page of its own. */
export function readJson<Schema extends z.ZodType>(text: string, schema: Schema): z.output<Schema> | undefined {
  try {
    return schema.safeParse(JSON.parse(text)).data;
  } catch {
    return undefined;
  }
}

export function describeAnswer({ status, text }: Pick<FetchAnswer, "status" | "text">): string {
  return oneLine(`${status} ${text}`);
}

/** Reads Retry-After, which is seconds or a date. */
export function retryAfterMs({ headers }: Pick<FetchAnswer, "headers">): number | undefined {
  const value = String(headers["retry-after"]);
  const wait = /^\d+$/.test(value) ? Number(value) * SECOND : Date.parse(value) - Date.now();
  return Number.isNaN(wait) ? undefined : Math.min(Math.max(wait, 0), DAY);
}

/** Whole seconds until a message expires, within what a service accepts. */
export function secondsToLive(expiresAt: number, most: number): number {
  return Math.min(Math.max(Math.ceil((expiresAt - Date.now()) / SECOND), 1), most);
}

export function joinUrl(base: string, path: string): string {
  return base.replace(/\/+$/, "") + path;
}
