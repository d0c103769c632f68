import { oneLine } from "../../../channels/results.js";
import type { Project } from "../../../config/project.js";
import { SECOND } from "../../../core/duration.js";
import { messageOf } from "../../../core/errors.js";
import type { Problem } from "../../../core/problems.js";
import type { Feed, FeedRequest } from "../../../message/data/feeds.js";
import { Unavailable } from "../../../message/data/loaded.js";
import type { RenderInput } from "../../../message/types.js";
import { type FeedAnswer, fetchFeed } from "./answer.js";
import { type Caller, FeedQueue } from "./queue.js";

/** Of all the answers that are kept, as JSON, with their requests. */
const MOST_CACHED_LENGTH = 32_000_000;
const LENGTH_OF_AN_ENTRY = 200;
const MOST_QUEUES = 1000;
/** A worker goes on claiming while a feed is asked, and would otherwise take a whole send into memory. */
const MOST_SHARING = 1000;

/** A request whose answer is for all who need the same one meanwhile. */
interface SharedRequest {
  answer: Promise<FeedAnswer>;
  callers: Set<Caller>;
  since: number;
  /** How many have asked, with those who were turned away. */
  askers: number;
  hasFailed?: true;
}

/** The feeds of a project's templates, in this process. */
class FeedClient {
  readonly #cached = new Map<string, { value: unknown; length: number; at: number }>();
  readonly #asked = new Map<string, SharedRequest>();
  /** Each template has its own, so that one which is stuck holds up no other. */
  readonly #queues = new Map<string, FeedQueue>();
  #cachedLength = 0;

  constructor(private readonly project: Project) {}

  /** Gives no promise if there is nothing to wait for. */
  load(feed: Feed, input: RenderInput, caller: Caller): { value: unknown } | Promise<{ value: unknown }> {
    const request = requestOf(feed, input, this.project);
    if (Array.isArray(request)) return { value: feed.isOptional ? null : new Unavailable(request) };
    const cached = feed.cacheMs > 0 ? this.#cached.get(requestKey(request)) : undefined;
    if (cached && performance.now() - cached.at < feed.cacheMs) return cached;
    return this.#ask(feed, request, caller).then((answer) => ({ value: valueOf(feed, answer) }));
  }

  #ask(feed: Feed, request: FeedRequest, caller: Caller): Promise<FeedAnswer> {
    const key = requestKey(request);
    const queueKey = [feed.template, feed.name, feed.concurrency, feed.perSecond, feed.timeoutMs].join();
    const joined = feed.cacheMs > 0 ? this.#asked.get(queueKey + key) : undefined;
    if (joined) return share(joined, caller);

    const callers = new Set([caller]);
    const fetch = (): Promise<FeedAnswer> => fetchFeed(feed, request, this.project.allowPrivateUrls);
    const answer = this.#queueOf(queueKey, feed).ask(fetch, callers);
    if (feed.cacheMs === 0) return answer;
    const shared: SharedRequest = { answer, callers, since: performance.now(), askers: 1 };
    this.#asked.set(queueKey + key, shared);
    return answer.then((given) => {
      const forget = (): void => void this.#asked.delete(queueKey + key);
      if (given.kind === "value") this.#keep(key, given);
      // Those who were turned away get this failure when they are back, or each thousand would wait for its own.
      if (feed.isOptional && (given.kind === "down" || given.kind === "refused") && shared.askers > MOST_SHARING) {
        shared.hasFailed = true;
        setTimeout(forget, 2 * comeBackMs(shared)).unref();
      } else forget();
      return given;
    });
  }

  #queueOf(key: string, feed: Feed): FeedQueue {
    if (this.#queues.size > MOST_QUEUES)
      for (const [other, queue] of this.#queues) if (queue.isIdle) this.#queues.delete(other);
    const queue = this.#queues.get(key) ?? new FeedQueue(feed);
    this.#queues.set(key, queue);
    return queue;
  }

  #keep(key: string, answer: { value: unknown; length: number }): void {
    const length = LENGTH_OF_AN_ENTRY + key.length + answer.length;
    this.#cachedLength += length - (this.#cached.get(key)?.length ?? 0);
    // Set anew, so that the first key is the oldest.
    this.#cached.delete(key);
    this.#cached.set(key, { value: answer.value, length, at: performance.now() });
    for (const [oldest, entry] of this.#cached) {
      if (this.#cachedLength <= MOST_CACHED_LENGTH) break;
      this.#cached.delete(oldest);
      this.#cachedLength -= entry.length;
    }
  }
}

async function share(request: SharedRequest, caller: Caller): Promise<FeedAnswer> {
  if (request.hasFailed) return request.answer;
  if (++request.askers > MOST_SHARING && caller.canComeBack) return { kind: "busy", afterMs: comeBackMs(request) };
  request.callers.add(caller);
  return request.answer;
}

/** The longer a request has taken, the longer it may yet take. */
function comeBackMs({ since }: SharedRequest): number {
  return Math.ceil(Math.max(SECOND, performance.now() - since));
}

/** A plugin's filter may throw, which must not fail the others who are being loaded for. */
export function requestOf(feed: Feed, input: RenderInput, { secrets }: Project): FeedRequest | Problem[] {
  try {
    return feed.request(input, secrets);
  } catch (error) {
    return [{ code: "bad_value", message: oneLine(messageOf(error)), path: `feeds.${feed.name}`, ...feed.place }];
  }
}

export function requestKey({ url, headers }: FeedRequest): string {
  return JSON.stringify([url, headers]);
}

function valueOf({ name, place, isOptional }: Feed, answer: FeedAnswer): unknown {
  if (answer.kind === "value") return answer.value;
  const about = { path: `feeds.${name}`, ...place };
  if (answer.kind === "busy") {
    const problem = { code: "feed_unavailable", message: `The feed ${name} is busy`, ...about };
    return new Unavailable([problem], { afterMs: answer.afterMs, isAttempt: false });
  }
  if (isOptional) return null;
  const message = `The feed ${name} failed: ${answer.cause}`;
  if (answer.kind === "refused") return new Unavailable([{ code: answer.code, message, hint: answer.hint, ...about }]);
  const hint = "A send would try again later. To go on without it, set optional: true.";
  return new Unavailable([{ code: "feed_unavailable", message, hint, ...about }], {
    afterMs: answer.afterMs ?? 0,
    isAttempt: true,
  });
}

const clients = new WeakMap<Project, FeedClient>();

export function feedsOf(project: Project): FeedClient {
  const client = clients.get(project) ?? new FeedClient(project);
  clients.set(project, client);
  return client;
}
