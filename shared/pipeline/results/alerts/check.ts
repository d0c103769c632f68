import { digestOf } from "../../../core/digest.js";
import {
  type AlertKind,
  type Condition,
  findCurrentAlerts,
  openAlerts,
  resolveAlerts,
  type StoredAlert,
  updateAlerts,
} from "../../../store/results/alerts.js";
import type { Dearly } from "../../runtime/open.js";
import { logAlert, recipientsOf } from "./notify.js";

/** What a check is told of the alerts of its kinds. */
export interface Known {
  /** By the database's clock. */
  now: Date;
  open: readonly StoredAlert[];
  /** The newest alert with this key, if it is open or was resolved in about the last day. */
  last(key: string): StoredAlert | undefined;
}

/** Finds the faults of some kinds that are there now. An open alert whose fault it does not find is resolved. */
export interface Check {
  kinds: readonly AlertKind[];
  find(dearly: Dearly, known: Known): Promise<Condition[]>;
}

/** Two conditions with one key are one fault, even if its line has moved. */
export function keyOf(about: Omit<Condition, "count" | "message">): string {
  const { kind, campaign, template, send, provider, reason, path } = about;
  return digestOf([kind, campaign, template, send, provider, reason, path].map((part) => part ?? null));
}

/** Opens, updates and resolves alerts to match what a check finds. Any number of processes may run one at once. */
export async function runCheck(dearly: Dearly, check: Check): Promise<void> {
  const { db, project } = dearly;
  const { now, alerts } = await findCurrentAlerts(db, check.kinds);
  const open = alerts.filter(({ resolvedAt }) => resolvedAt === null);
  const newest = new Map(alerts.map((alert) => [alert.key, alert]));
  const conditions = await check.find(dearly, { now, open, last: (key) => newest.get(key) });
  const found = new Map(conditions.map((condition) => [keyOf(condition), condition]));

  const over = open.filter(({ key }) => !found.has(key)).map(({ id }) => id);
  const changed = open.flatMap(({ id, key, message, exampleId }) => {
    const condition = found.get(key);
    found.delete(key);
    const isSame = condition?.message === message && (condition.exampleId ?? null) === exampleId;
    return condition && !isSame ? { ...condition, id } : [];
  });
  const fresh = [...found].map(([key, condition]) => ({ ...condition, key }));

  const recipients = recipientsOf(project);
  if (fresh.length > 0) for (const alert of await openAlerts(db, fresh, recipients, now)) logAlert(dearly, alert);
  if (changed.length > 0) await updateAlerts(db, changed);
  if (over.length > 0) for (const alert of await resolveAlerts(db, over, recipients, now)) logAlert(dearly, alert);
}
