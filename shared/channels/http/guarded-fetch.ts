import { lookup } from "node:dns";
import { createRequire } from "node:module";
import { isIP, type LookupFunction } from "node:net";
import { unescape } from "node:querystring";
import ipaddr from "ipaddr.js";
import type * as Undici from "undici";
import { SECOND } from "../../core/duration.js";
import { messageOf } from "../../core/errors.js";

const DEFAULT_TIMEOUT_MS = 20 * SECOND;
const CONNECT_TIMEOUT_MS = 10 * SECOND;
const DEFAULT_MAX_BYTES = 1024 * 1024;
const ALLOW_HINT = "To allow it, set allow_private_urls: true in dearly.yaml";

export interface FetchOptions {
  /** GET by default. */
  method?: string;
  headers?: Record<string, string>;
  body?: string | Buffer;
  /** Allows plain http, and addresses that are not on the public internet. */
  allowPrivate: boolean;
  /** Milliseconds for the whole exchange. 20 seconds by default. */
  timeoutMs?: number;
  /** The longest answer that is read. 1 MiB by default. */
  maxBytes?: number;
  /** For callers that go by the status: a long or broken answer is cut short, and is no error. */
  allowPartialAnswer?: boolean;
}

export interface FetchAnswer {
  status: number;
  /** Whether the status is 2xx. */
  ok: boolean;
  /** Names are in lower case. */
  headers: Record<string, string | string[] | undefined>;
  text: string;
}

/**
 * `refused`: the URL or a header is not allowed. `unreachable`: no connection was made. In both, nothing was sent.
 * `no_answer`: the request may have arrived. `too_large`: it arrived, and the answer is over the limit.
 */
export type FetchFault = "refused" | "unreachable" | "no_answer" | "too_large";

/** Its message names the host but never the whole URL, which may hold a secret. */
export class FetchError extends Error {
  override readonly name = "FetchError";

  constructor(
    readonly fault: FetchFault,
    message: string,
  ) {
    super(message);
  }
}

export function isPublicAddress(address: string): boolean {
  const parsed = ipaddr.process(address);
  // IPv6 has unassigned ranges, some of which embed an IPv4 address. Public ones are all in 2000::/3.
  const assigned = parsed.kind() === "ipv4" || parsed.match(ipaddr.parseCIDR("2000::/3"));
  return assigned && parsed.range() === "unicast";
}

function privateAddress(host: string): FetchError {
  return new FetchError("refused", `${host} is a private address. ${ALLOW_HINT}`);
}

/** Checks the very addresses that the socket will use, so a name cannot change between the check and the call. */
const publicLookup: LookupFunction = (host, options, callback) => {
  lookup(host, options, (error, found, family) => {
    if (error) return callback(error, found, family);
    const addresses = typeof found === "string" ? [found] : found.map(({ address }) => address);
    callback(addresses.every(isPublicAddress) ? null : privateAddress(host), found, family);
  });
};

/** Marks every failure to connect, since only those show that nothing was sent. */
function agent({ Agent, buildConnector }: typeof Undici, options: { lookup?: LookupFunction }): Undici.Agent {
  const connect = buildConnector({ ...options, timeout: CONNECT_TIMEOUT_MS });
  return new Agent({
    connect(target, callback) {
      connect(target, (error, socket) => {
        if (!error) return callback(null, socket);
        const message = `Cannot connect to ${target.host}: ${messageOf(error)}`;
        callback(error instanceof FetchError ? error : new FetchError("unreachable", message), null);
      });
    },
  });
}

let client: { undici: typeof Undici; publicAgent: Undici.Agent; openAgent: Undici.Agent } | undefined;

/** Most commands make no request, and undici would be a tenth of their start. */
function loadClient(): NonNullable<typeof client> {
  const undici = createRequire(import.meta.url)("undici") as typeof Undici;
  return { undici, publicAgent: agent(undici, { lookup: publicLookup }), openAgent: agent(undici, {}) };
}

/** One HTTP request to a URL that a user or a client gave. It follows no redirects. Rejects with a `FetchError`. */
export async function guardedFetch(written: string, options: FetchOptions): Promise<FetchAnswer> {
  const url = allowedUrl(written, options.allowPrivate);
  const { undici, publicAgent, openAgent } = (client ??= loadClient());
  const signal = AbortSignal.timeout(options.timeoutMs ?? DEFAULT_TIMEOUT_MS);
  try {
    const { statusCode, headers, body } = await undici.request(url, {
      method: options.method ?? "GET",
      headers: withDefaultHeaders(url, options.headers),
      body: options.body,
      dispatcher: options.allowPrivate ? openAgent : publicAgent,
      signal,
    });
    const text = await readText(body, url.host, options);
    return { status: statusCode, ok: statusCode >= 200 && statusCode < 300, headers, text };
  } catch (error) {
    if (error instanceof FetchError) throw error;
    if (error instanceof undici.errors.InvalidArgumentError || error instanceof undici.errors.NotSupportedError) {
      throw new FetchError("refused", `The request cannot be made: ${error.message}`);
    }
    throw new FetchError(
      "no_answer",
      `${url.host} did not answer${signal.aborted ? " in time" : `: ${messageOf(error)}`}`,
    );
  }
}

function allowedUrl(written: string, allowPrivate: boolean): URL {
  const url = URL.parse(written);
  if (!url || !/^https?:$/.test(url.protocol)) throw new FetchError("refused", "The URL should start with https://");
  if (allowPrivate) return url;
  // An address that is written out is never looked up.
  const host = url.hostname.replace(/^\[(.*)\]$/, "$1");
  if (isIP(host) && !isPublicAddress(host)) throw privateAddress(host);
  if (url.protocol === "http:") throw new FetchError("refused", `The URL of ${host} is not https. ${ALLOW_HINT}`);
  return url;
}

function withDefaultHeaders(url: URL, given: Record<string, string> = {}): Record<string, string> {
  const headers: Record<string, string> = { "user-agent": "Dearly" };
  if (url.username) headers.authorization = basicAuthorization(unescape(url.username), unescape(url.password));
  for (const [name, value] of Object.entries(given)) {
    // Header values travel as single bytes, so other text goes as its UTF-8.
    headers[name.toLowerCase()] = Buffer.from(value).toString("latin1");
  }
  delete headers["content-length"];
  return headers;
}

export function basicAuthorization(user: string, password: string): string {
  return `Basic ${Buffer.from(`${user}:${password}`).toString("base64")}`;
}

async function readText(
  body: Undici.Dispatcher.ResponseData["body"],
  host: string,
  options: FetchOptions,
): Promise<string> {
  const { maxBytes = DEFAULT_MAX_BYTES } = options;
  const chunks: Buffer[] = [];
  let length = 0;
  try {
    for await (const chunk of body as AsyncIterable<Buffer>) {
      chunks.push(chunk);
      length += chunk.length;
      if (length > maxBytes) throw new FetchError("too_large", `The answer of ${host} is over ${maxBytes} bytes`);
    }
  } catch (error) {
    if (!options.allowPartialAnswer) throw error;
  }
  return new TextDecoder().decode(Buffer.concat(chunks, Math.min(length, maxBytes)));
}
