import { SECOND } from "../../shared/core/duration.js";
import { startAlerts } from "../../shared/pipeline/results/alerts/alerts.js";
import type { Dearly } from "../../shared/pipeline/runtime/open.js";
import { getSend } from "../../shared/pipeline/sends/sends.js";
import type { Send } from "../../shared/pipeline/sends/types.js";
import { waitForSend } from "../../shared/pipeline/sends/wait.js";
import { startWorker } from "../../shared/pipeline/worker/start.js";
import { failIf } from "./exit-status.js";
import { DEARLY } from "./installation.js";
import type { JsonFlag } from "./options.js";
import { stopSignal } from "./signals.js";
import { duration, moment } from "./terminal/format.js";
import { Progress } from "./terminal/progress.js";
import { stderr } from "./terminal/screen.js";
import { dim } from "./terminal/text.js";
import { showSend } from "./views/send.js";

export interface FollowFlags extends JsonFlag {
  detach?: true;
  again?: true;
}

export const DETACH_HELP = "Leave the sending to workers, and do not wait";

const waitingOf = ({ counts }: Send): number => counts.queued + counts.sending;

/** Works the queue until the send is done, paused or interrupted, and gives it as it then stands. */
export async function workOn(dearly: Dearly, send: Send): Promise<Send> {
  if (waitingOf(send) === 0 || send.state === "paused") return send;
  if (send.state === "scheduled" && send.nextDueAt) {
    stderr.line(`Send ${send.id} waits until ${moment(send.nextDueAt)}.`);
    stderr.line(dim("Ctrl-C leaves it scheduled, for any worker that runs then."));
  }

  const progress = new Progress("Sending");
  const onProgress = (now: Send): void => {
    const total = Object.values(now.counts).reduce((sum, count) => sum + count, 0);
    progress.update(total - waitingOf(now), total, holdOf(now));
  };
  await whileWorking(dearly, (signal) => waitForSend(dearly, send.id, { signal, onProgress }));
  const after = await getSend(dearly, send.id);
  return { ...after, warnings: [...after.warnings, ...send.warnings.filter((text) => !after.warnings.includes(text))] };
}

/** Runs a worker in this process for as long as a wait lasts. The signal tells of Ctrl-C. */
export async function whileWorking(dearly: Dearly, wait: (signal: AbortSignal) => Promise<unknown>): Promise<void> {
  const signal = stopSignal();
  const worker = await startWorker(dearly);
  // This may be the only process, and the brake must not wait for another.
  const alerts = (dearly.project.brake ?? dearly.project.alerts) && startAlerts(dearly);
  try {
    // The wait takes one more look at the send before it ends, and no message may begin meanwhile.
    signal.addEventListener("abort", () => void worker.stop().catch(() => undefined));
    if (!signal.aborted) await wait(signal);
  } finally {
    await Promise.all([worker.stop(), alerts?.stop()]);
  }
}

function holdOf({ pausedProviders: [paused], nextDueAt, counts }: Send): string | undefined {
  if (paused) return `${paused.sender ? `${paused.sender} is held` : `${paused.name} is paused`}: ${paused.reason}`;
  const waitMs = (nextDueAt?.getTime() ?? 0) - Date.now();
  return counts.sending === 0 && waitMs > SECOND ? `the next is due in ${duration(waitMs)}` : undefined;
}

/** Sees a send through unless --detach is given, reports on it, and sets the exit status. */
export async function follow(dearly: Dearly, send: Send, flags: FollowFlags): Promise<void> {
  const after = flags.detach ? send : await workOn(dearly, send);
  await showSend(dearly, after, flags);

  const isUnfinished = waitingOf(after) > after.held;
  if (isUnfinished && after.state !== "paused") {
    const rerun = flags.again ? "run the same command without --again" : "run the same command again";
    const advice = flags.detach ? "A worker will send it:" : `To carry on, ${rerun}, or:`;
    stderr.line(dim(`${advice} ${DEARLY} worker`));
  }
  failIf(after.counts.failed + after.counts.uncertain > 0 || (isUnfinished && !flags.detach));
}
