import { type FetchAnswer, FetchError, type FetchOptions, guardedFetch } from "../../channels/http/guarded-fetch.js";
import { digestOf } from "../../core/digest.js";
import { SECOND } from "../../core/duration.js";
import { parseJson } from "../../core/json-file.js";
import { lockDueCalls, markInDoubt } from "../../store/campaigns/journeys.js";
import type { Dearly } from "../runtime/open.js";
import { retryTransient } from "../runtime/timing.js";
import { hasExited } from "./exits.js";
import { loadJourneys, saveJourneys, type Journey } from "./journey.js";
import { hearEvents } from "./listening.js";
import { withRoots } from "./scope.js";
import type { Scope, WebhookAction } from "./types.js";

const TIMEOUT_MS = 15 * SECOND;
/** The answers by which a server says that it did nothing, and may be asked again. */
const TRY_LATER = [408, 429, 503];

/** Takes a campaign's journeys that are at a webhook step, and records that their calls are about to be made. */
export function claimCalls(dearly: Dearly, campaign: string, limit: number): Promise<Journey[]> {
  return dearly.db.transaction(async (transaction) => {
    const due = await lockDueCalls(transaction, campaign, limit);
    await markInDoubt(
      transaction,
      due.map(({ id }) => id),
      TIMEOUT_MS + dearly.project.delivery.leaseMs,
    );
    const journeys = await loadJourneys(dearly, transaction, due);
    await hearEvents(dearly, transaction, journeys);
    return journeys;
  });
}

/** Only a GET, which changes nothing, is repeated when it may have arrived. */
export async function call(dearly: Dearly, journey: Journey): Promise<void> {
  const action = journey.step?.action;
  if (action?.type === "webhook") {
    if (journey.stored.inDoubt && action.method !== "GET")
      failAsUncertain(journey, "The worker stopped during the call");
    // Behind a slow server, it may have waited long for its turn.
    else if (!hasExited(journey)) await exchange(dearly, journey, action);
  }
  await retryTransient(dearly.log, () => saveJourneys(dearly, dearly.db, "calling", [journey]));
}

async function exchange({ project, signingKey }: Dearly, journey: Journey, action: WebhookAction): Promise<void> {
  const request = journey.evaluate((scope) => requestOf(action, withRoots(scope, { secrets: project.secrets })));
  if (!request) return;
  const isRepeatable = action.method === "GET";
  // A row id can come again after a restore, and a receiver must not answer one person's call with another's result.
  const { id, nonce, step } = journey.stored;
  const key = digestOf(["journey", signingKey, nonce ?? id, step]).slice(0, 32);
  const headers = { "idempotency-key": key, ...request.headers };
  try {
    const options = { ...request, headers, allowPrivate: project.allowPrivateUrls, timeoutMs: TIMEOUT_MS };
    const answer = await guardedFetch(request.url, options);
    const problems = [{ code: "rejected", message: `The webhook answered ${answer.status}` }];
    if (answer.ok) takeAnswer(journey, action, answer);
    else if (TRY_LATER.includes(answer.status) || (isRepeatable && answer.status >= 500)) journey.tryLater(problems);
    else journey.fail(problems);
  } catch (error) {
    if (!(error instanceof FetchError)) throw error;
    const { fault, message } = error;
    if (fault === "unreachable" || (fault === "no_answer" && isRepeatable))
      journey.tryLater([{ code: fault, message }]);
    else if (fault === "refused" || isRepeatable) journey.fail([{ code: fault, message }]);
    else failAsUncertain(journey, message);
  }
}

function requestOf(
  action: WebhookAction,
  scope: Scope,
): Pick<FetchOptions, "method" | "headers" | "body"> & { url: string } {
  const body = action.body(scope);
  const headers = Object.entries(action.headers(scope)).map(([name, value]): [string, string] => [
    name,
    (typeof value === "string" ? value : JSON.stringify(value)).replace(/[\r\n]+/g, " "),
  ]);
  if (body !== undefined) headers.unshift(["content-type", "application/json"]);
  return {
    url: action.url(scope),
    method: action.method,
    headers: Object.fromEntries(headers),
    body: JSON.stringify(body),
  };
}

function takeAnswer(journey: Journey, action: WebhookAction, { text }: FetchAnswer): void {
  journey.setAndGoOn((scope) => action.set(withRoots(scope, { response: jsonOrText(text) })));
  // A retry would make the call again, so it must be asked for in the same way as for one that may have arrived.
  if (!journey.moving && action.method !== "GET") {
    journey.fail([
      { code: "uncertain", message: "The call was made, but its answer cannot be used" },
      ...(journey.progress.problems ?? []),
    ]);
  }
}

function jsonOrText(text: string): unknown {
  try {
    return parseJson(text);
  } catch {
    return text;
  }
}

function failAsUncertain(journey: Journey, cause: string): void {
  const hint = "To call it again, retry the campaign's journeys with uncertain.";
  journey.fail([{ code: "uncertain", message: `${cause}, so the request may have arrived`, hint }]);
}
