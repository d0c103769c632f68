// What `import ... from "dearly/client"` gives. It loads nothing else, and needs only `fetch` and `crypto`.
import type { AnyContracts, CallOptions, Client, ClientOptions, Contracts, Data, Send, SendOptions } from "./types.js";

export type { Addressee, CallOptions, Client, ClientOptions, Contracts, Send, SendOptions } from "./types.js";

export interface ApiProblem {
  code: string;
  message: string;
  path?: string;
}

/** The server refused a call, or gave no answer to any attempt. */
export class ApiError extends Error {
  override readonly name = "ApiError";
  /** Null where there was no answer. */
  readonly status: number | null;
  readonly code: string;
  readonly problems: readonly ApiProblem[];
  /** The send's idempotency key, or the event's id. Repeating the call with it cannot do the thing twice. */
  idempotencyKey: string | undefined;

  constructor(
    message: string,
    facts: { status: number | null; code: string; problems?: ApiProblem[]; cause?: unknown },
  ) {
    super(message, { cause: facts.cause });
    this.status = facts.status;
    this.code = facts.code;
    this.problems = facts.problems ?? [];
  }
}

interface Call extends CallOptions {
  path: string;
  body?: object;
  headers?: Record<string, string>;
  idempotencyKey?: string;
}

type Answer = { body: unknown } | { error: ApiError; waitMs?: number };

const TRANSIENT_STATUSES = new Set([408, 429, 500, 502, 503, 504]);
const FIRST_WAIT_MS = 250;
const LONGEST_WAIT_MS = 60_000;

/** Give it the `Contracts` that `dearly types` writes, and a call that lacks a required key does not compile. */
export function createClient<Of extends Contracts = AnyContracts>(options: ClientOptions): Client<Of> {
  const { url, key, retries = 5, timeoutMs = 30_000 } = options;
  checkOptions({ url, key, retries, timeoutMs });
  const base = url.replace(/\/+$/, "");

  async function attempt({ path, headers, signal }: Call, body: string | undefined): Promise<Answer> {
    const deadline = AbortSignal.timeout(timeoutMs);
    try {
      const response = await fetch(base + path, {
        method: body === undefined ? "GET" : "POST",
        headers: { authorization: `Bearer ${key}`, ...(body && { "content-type": "application/json" }), ...headers },
        body,
        // Following one would turn a POST into a GET.
        redirect: "manual",
        signal: signal ? AbortSignal.any([signal, deadline]) : deadline,
      });
      return answerOf(response, await response.text());
    } catch (cause) {
      signal?.throwIfAborted();
      const message = `${base} did not answer${deadline.aborted ? ` within ${timeoutMs} ms` : ""}.`;
      return { error: new ApiError(message, { status: null, code: "unreachable", cause }) };
    }
  }

  async function call<Result>(request: Call): Promise<Result> {
    // Written once, so that each attempt says the same, whatever the caller does to its objects meanwhile.
    const body = request.body && JSON.stringify(request.body);
    for (let failures = 0; ; failures++) {
      const answer = await attempt(request, body);
      if ("body" in answer) return answer.body as Result;
      const { error, waitMs = FIRST_WAIT_MS * 2 ** failures * (0.5 + Math.random() / 2) } = answer;
      error.idempotencyKey = request.idempotencyKey;
      if (failures >= retries || (error.status !== null && !TRANSIENT_STATUSES.has(error.status))) throw error;
      await wait(Math.min(waitMs, LONGEST_WAIT_MS), request.signal);
    }
  }

  return {
    async send(body: object, { idempotencyKey = crypto.randomUUID(), signal }: SendOptions = {}) {
      // Any other key would be refused by fetch, which would look like a server that is down.
      if (!/^[ -~]+$/.test(idempotencyKey)) throw new TypeError("An idempotency key is printable ASCII text.");
      return call<Send>({
        path: "/v1/sends",
        body,
        headers: { "idempotency-key": idempotencyKey },
        idempotencyKey,
        signal,
      });
    },
    track(event, { signal } = {}) {
      const id = event.id ?? crypto.randomUUID();
      return call({ path: "/v1/events", body: { ...event, id }, idempotencyKey: String(id), signal });
    },
    identify: (body, { signal } = {}) => call({ path: "/v1/people", body, signal }),
    getSend: (id, { signal } = {}) => call({ path: `/v1/sends/${encodeURIComponent(id)}`, signal }),
  };
}

function checkOptions({ url, key, retries, timeoutMs }: Required<ClientOptions>): void {
  if (!/^https?:\/\/[^@/]+(\/|$)/i.test(url) || !URL.canParse(url))
    throw new TypeError('url must be the address of a Dearly server, such as "https://dearly.example.com".');
  if (typeof key !== "string" || !/^[ -~]+$/.test(key))
    throw new TypeError("key must be an API key. Make one with: dearly keys create");
  if (!(Number.isInteger(retries) && retries >= 0)) throw new TypeError("retries must be a whole number, 0 or more.");
  if (!(Number.isInteger(timeoutMs) && timeoutMs > 0)) throw new TypeError("timeoutMs must be a whole number above 0.");
}

function answerOf({ ok, status, headers }: Response, text: string): Answer {
  const body = objectIn(text);
  if (ok && body) return { body };
  const { detail, code, problems } = (body ?? {}) as { detail?: string; code?: string; problems?: ApiProblem[] };
  const message = detail ?? `The answer, with status ${status}, is not Dearly's. Check the url, and any proxy.`;
  const seconds = Number(headers.get("retry-after"));
  return {
    error: new ApiError(message, { status, code: code ?? "bad_answer", problems }),
    waitMs: seconds > 0 ? seconds * 1000 : undefined,
  };
}

function objectIn(text: string): Data | undefined {
  try {
    const value: unknown = JSON.parse(text);
    return typeof value === "object" && value !== null ? (value as Data) : undefined;
  } catch {
    return undefined;
  }
}

async function wait(milliseconds: number, signal: AbortSignal | undefined): Promise<void> {
  signal?.throwIfAborted();
  await new Promise<void>((resolve) => {
    const end = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener("abort", end);
      resolve();
    };
    const timer = setTimeout(end, milliseconds);
    signal?.addEventListener("abort", end);
  });
  signal?.throwIfAborted();
}
