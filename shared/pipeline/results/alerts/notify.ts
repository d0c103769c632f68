import type { Project } from "../../../config/project.js";
import { digestOf } from "../../../core/digest.js";
import { DAY, MINUTE } from "../../../core/duration.js";
import { groupBy } from "../../../core/lists.js";
import {
  type AlertNotification,
  claimNotifications,
  settleNotifications,
} from "../../../store/results/alert-notifications.js";
import type { Alert } from "../../../store/results/alerts.js";
import { backoffMs } from "../../runtime/backoff.js";
import { mailDirectly } from "../../runtime/direct-mail.js";
import type { Dearly } from "../../runtime/open.js";
import { postEvent, type Refusal } from "../post-event.js";
import { alertJson, emailOf, webhookOf } from "./messages.js";

const WEBHOOK = "webhook";
const AT_ONCE = 100;
const LEASE_MS = 2 * MINUTE;
const GIVE_UP_AFTER_MS = DAY;

type Parcel = readonly [AlertNotification, ...AlertNotification[]];

export function recipientsOf({ alerts }: Project): string[] {
  return [...new Set(alerts?.email), ...(alerts?.webhook ? [WEBHOOK] : [])];
}

export function logAlert({ log }: Dearly, alert: Alert): void {
  const { message, ...facts } = alertJson(alert);
  if (alert.resolvedAt) log.info({ alert: facts }, `Resolved: ${message}`);
  else log.warn({ alert: facts }, `Alert: ${message}`);
}

/** Sends the notifications that are due, at least once each. */
export async function sendNotifications(dearly: Dearly): Promise<void> {
  const { db, log, project } = dearly;
  if (recipientsOf(project).length === 0) return;
  const due = await claimNotifications(db, AT_ONCE, LEASE_MS);
  // Alerts that open together share an email.
  const parcels = groupBy(due, ({ id, recipient }) => (recipient === WEBHOOK ? id : recipient));
  await Promise.all(
    [...parcels.values()].map(async (parcel) => {
      const [first, ...rest] = parcel;
      if (!first) return;
      const refusal = await deliver(dearly, [first, ...rest]);
      const isWorthRetrying = refusal && Date.now() - first.at.getTime() < GIVE_UP_AFTER_MS;
      const waitMs = isWorthRetrying ? backoffMs(project.delivery, first.attempts, refusal.retryAfterMs) : undefined;
      const ids = parcel.map(({ id }) => id);
      await settleNotifications(db, ids, waitMs);
      if (refusal)
        log[isWorthRetrying ? "warn" : "error"]({ to: first.recipient, ...refusal }, "An alert was not sent");
    }),
  );
}

/** Tries each recipient once, without the database. */
export async function notifyNow(dearly: Dearly, alert: Alert): Promise<void> {
  const event = alert.resolvedAt ? "resolved" : "opened";
  for (const recipient of recipientsOf(dearly.project)) {
    const refusal = await deliver(dearly, [{ id: 0, event, recipient, at: new Date(), attempts: 1, alert }]);
    if (refusal) dearly.log.error({ to: recipient, ...refusal }, "An alert was not sent");
  }
}

async function deliver(dearly: Dearly, parcel: Parcel): Promise<Refusal | undefined> {
  const [first] = parcel;
  // Someone who has left the settings since is owed nothing.
  if (!recipientsOf(dearly.project).includes(first.recipient)) return undefined;
  // The same on each try, so that a receiver can tell a repeat.
  const id = digestOf(["alert", dearly.signingKey, parcel.map(({ id, at }) => [id, at.getTime()])]).slice(0, 32);
  const webhook = first.recipient === WEBHOOK && dearly.project.alerts?.webhook;
  return webhook
    ? postEvent(dearly.project, webhook, `evt_${id}`, webhookOf(first))
    : mail(dearly, `alert-${id}`, parcel);
}

async function mail(dearly: Dearly, id: string, parcel: Parcel): Promise<Refusal | undefined> {
  const { alerts } = dearly.project;
  const to = parcel[0].recipient;
  const reply = await mailDirectly(dearly, {
    id,
    from: alerts?.from ?? alerts?.email[0] ?? to,
    to,
    ...emailOf(parcel),
  });
  return reply === undefined ? undefined : { reply };
}
