import { DearlyError } from "../../../core/errors.js";
import type { Alert, Condition } from "../../../store/results/alerts.js";
import type { Dearly } from "../../runtime/open.js";
import { checkWritable, DISK_BYTES, freeBytes } from "../../runtime/storage.js";
import { type Check, runCheck } from "./check.js";
import { logAlert, notifyNow } from "./notify.js";

/** The alert that a process has sent by itself, since the database could not store it. */
const unstored = new WeakMap<Dearly, Alert>();

export const diskCheck: Check = {
  kinds: ["disk"],
  find: async (dearly) => [await diskCondition(dearly)].filter((condition) => condition !== undefined),
};

/** A full disk may have no room for its own alert, or may have stopped the database. Then each process tells of it. */
export async function watchDisk(dearly: Dearly): Promise<void> {
  const condition = await diskCondition(dearly);
  const told = unstored.get(dearly);
  if (told) {
    if (condition) return;
    unstored.delete(dearly);
    await tell(dearly, { ...told, resolvedAt: new Date() });
  }
  try {
    await runCheck(dearly, { ...diskCheck, find: () => Promise.resolve(condition ? [condition] : []) });
  } catch (error) {
    if (!condition) throw error;
    const now = new Date();
    const about = { campaign: null, template: null, send: null, provider: null, reason: null };
    const place = { path: null, file: null, line: null };
    const alert = { ...condition, ...about, ...place, id: "0", beganAt: now, openedAt: now, resolvedAt: null };
    unstored.set(dearly, alert);
    await tell(dearly, alert);
  }
}

async function tell(dearly: Dearly, alert: Alert): Promise<void> {
  logAlert(dearly, alert);
  await notifyNow(dearly, alert);
}

async function diskCondition(dearly: Dearly): Promise<Condition | undefined> {
  const free = await freeBytes(dearly.project);
  const fault = free < DISK_BYTES.low ? `has only ${Math.floor(free / 2 ** 20)} MiB free` : await writeFault(dearly);
  return fault === undefined
    ? undefined
    : { kind: "disk", count: 0, message: `The database's disk ${fault}. Free some space, or enlarge the disk.` };
}

async function writeFault(dearly: Dearly): Promise<string | undefined> {
  try {
    await checkWritable(dearly);
    return undefined;
  } catch (error) {
    // Any other fault, such as a lost connection, says nothing about the disk.
    if (!(error instanceof DearlyError)) throw error;
    return "is full, or the database is read-only";
  }
}
