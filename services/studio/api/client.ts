import type { Problem, ProblemDocument } from "./types.js";

export type Params = Record<string, string | number | undefined>;

/** A refusal from the API, in its own words. The status is 0 when there was no answer. */
class ApiError extends Error {
  constructor(
    readonly status: number,
    message: string,
    readonly problems: Problem[] = [],
  ) {
    super(message);
  }
}

export function hasStatus(error: unknown, status: number): boolean {
  return error instanceof ApiError && error.status === status;
}

export function problemsOf(error: unknown): Problem[] {
  return error instanceof ApiError ? error.problems : [];
}

/** A template tag that keeps each value within its own step of the path. */
export function path(parts: TemplateStringsArray, ...values: (string | number)[]): string {
  return String.raw(parts, ...values.map(encodeURIComponent));
}

export function withParams(base: string, params: Params): string {
  const query = new URLSearchParams();
  for (const [name, value] of Object.entries(params)) if (value) query.set(name, String(value));
  return query.size > 0 ? `${base}?${query}` : base;
}

interface Options {
  /** Sent as JSON, unless it is a file. */
  body?: unknown;
  headers?: Record<string, string>;
  signal?: AbortSignal;
}

function encode({ body, headers, signal }: Options): RequestInit {
  if (body === undefined) return { headers, signal };
  const isFile = body instanceof Blob;
  return {
    headers: { ...headers, "content-type": isFile ? "application/octet-stream" : "application/json" },
    body: isFile ? body : JSON.stringify(body),
    signal,
  };
}

async function refusalOf(response: Response): Promise<ApiError> {
  // A proxy in front of Dearly answers with a page of its own, not a problem document.
  const problem = (await response.json().catch(() => ({}))) as Partial<ProblemDocument>;
  return new ApiError(response.status, problem.detail ?? `The server answered ${response.status}.`, problem.problems);
}

export async function request<Result>(method: string, route: string, options: Options = {}): Promise<Result> {
  const response = await fetch(`/v1${route}`, { method, ...encode(options) }).catch((error: unknown) => {
    if (options.signal?.aborted) throw error;
    throw new ApiError(0, "Dearly did not answer. Check your connection, and that the server is running.");
  });
  if (!response.ok) throw await refusalOf(response);
  return (response.status === 204 ? undefined : await response.json()) as Result;
}

export function get<Result>(route: string, signal?: AbortSignal): Promise<Result> {
  return request("GET", route, { signal });
}

export function post<Result>(route: string, body?: unknown, signal?: AbortSignal): Promise<Result> {
  return request("POST", route, { body, signal });
}
