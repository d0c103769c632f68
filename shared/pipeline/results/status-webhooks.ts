import type { Project } from "../../config/project.js";
import { digestOf } from "../../core/digest.js";
import { DAY, MINUTE, SECOND } from "../../core/duration.js";
import { claimStatusChanges, settleStatusChanges, type StatusChange } from "../../store/results/status-changes.js";
import { dearlyIdOf } from "../people/find.js";
import { backoffMs } from "../runtime/backoff.js";
import type { Dearly } from "../runtime/open.js";
import { repeat } from "../runtime/timing.js";
import { postEvent, type Refusal } from "./post-event.js";

const POLL_MS = SECOND / 2;
const AT_ONCE = 25;
const LEASE_MS = MINUTE;
const GIVE_UP_AFTER_MS = 3 * DAY;

type Endpoint = NonNullable<Project["statusWebhook"]>;

/** Posts each status change to the project's status webhook, at least once and in no promised order. */
export function startStatusWebhooks(dearly: Dearly): { stop(): Promise<void> } {
  const endpoint = dearly.project.statusWebhook;
  if (!endpoint) return { async stop() {} };
  return repeat({ name: "Sending status webhooks", everyMs: POLL_MS, log: dearly.log }, async (signal) => {
    // An endpoint that takes nothing is tried at the pace of the poll, however much waits for it.
    while (!signal.aborted && (await announceSome(dearly, endpoint)) > 0);
  });
}

/** Returns how many the endpoint took. */
async function announceSome(dearly: Dearly, endpoint: Endpoint): Promise<number> {
  const changes = await claimStatusChanges(dearly.db, AT_ONCE, LEASE_MS);
  if (changes.length === 0) return 0;
  const results = await Promise.all(
    changes.map(async (change) => {
      const refusal = await announce(dearly, endpoint, change);
      return { id: change.id, refusal, waitMs: refusal && nextWait(dearly.project, change, refusal) };
    }),
  );
  await settleStatusChanges(dearly.db, results);

  const refused = results.filter(({ refusal }) => refusal);
  if (refused.length > 0) {
    const givenUp = refused.filter(({ waitMs }) => waitMs === undefined).length;
    const details = { refused: refused.length, givenUp, reply: refused[0]?.refusal?.reply };
    dearly.log[givenUp > 0 ? "error" : "warn"](details, "The status webhook did not take some events");
  }
  return results.length - refused.length;
}

async function announce(dearly: Dearly, endpoint: Endpoint, change: StatusChange): Promise<Refusal | undefined> {
  if (endpoint.events?.includes(change.status) === false) return undefined;
  // Row ids start again in a new database, and a receiver must not take its events for repeats.
  const id = `evt_${digestOf(["status", dearly.signingKey, change.id, change.at.getTime()]).slice(0, 32)}`;
  return postEvent(dearly.project, endpoint, id, eventOf(change));
}

/** Undefined once the event is too old to be worth another try. */
function nextWait({ delivery }: Project, { at, attempts }: StatusChange, refusal: Refusal): number | undefined {
  if (Date.now() - at.getTime() > GIVE_UP_AFTER_MS) return undefined;
  return backoffMs(delivery, attempts, refusal.retryAfterMs);
}

function eventOf(change: StatusChange): object {
  const { deliveryId, send, template, channel, to, personId, customerId, reason, detail } = change;
  return {
    type: `delivery.${change.status}`,
    timestamp: change.at.toISOString(),
    data: {
      id: String(deliveryId),
      send,
      template,
      channel,
      to,
      person: personId === null ? null : dearlyIdOf(personId),
      customer_id: customerId,
      reason,
      detail,
    },
  };
}
