import type { Device } from "../../core/vocabulary.js";
import type { DeviceOutcome } from "../../store/sends/due-deliveries.js";
import type { Outcome } from "../../store/sends/status/end.js";

type Marks = Record<string, DeviceOutcome>;

export interface DeviceAttempt extends Outcome {
  retired: boolean;
}

interface DeviceSender {
  send(device: Device): Promise<DeviceAttempt>;
  /** Stores the outcomes so far, so that a crash at the next device does not lose them. */
  keep(marks: Marks): Promise<void>;
}

/** Sends a push to each device that has no final outcome yet, so that a retry repeats it on none. */
export async function sendToDevices(
  devices: readonly Device[],
  earlier: Marks | null,
  sender: DeviceSender,
): Promise<Outcome> {
  const marks = new Map(Object.entries(earlier ?? {}));
  const attempts: Outcome[] = [];
  for (const device of devices.filter(({ token }) => !marks.has(token))) {
    if (attempts.at(-1)?.status === "sent") await sender.keep(Object.fromEntries(marks));
    const { retired, ...attempt } = await sender.send(device);
    attempts.push(attempt);
    if (attempt.status === "queued") continue;
    const outcome = retired ? "retired" : attempt.status === "skipped" ? "failed" : attempt.status;
    marks.set(device.token, { platform: device.platform, outcome, reply: attempt.reply });
  }

  const waiting = attempts.filter(({ status }) => status === "queued");
  const [latest] = waiting.sort((a, b) => (b.delayMs ?? 0) - (a.delayMs ?? 0));
  const outcome = latest ?? attempts.at(-1) ?? { status: "failed", reason: "rejected" };
  const charged = waiting.find((attempt) => attempt.attempts !== undefined) ?? outcome;
  const providerMessageIds = attempts.flatMap((attempt) => attempt.providerMessageIds ?? []);
  return { ...outcome, attempts: charged.attempts, providerMessageIds, devices: Object.fromEntries(marks) };
}

/** A push that reached one device was sent, whatever became of the others. */
export function withDevicesReached(outcome: Outcome, earlier: Marks | null): Outcome {
  const marks = outcome.devices ?? earlier;
  if (!marks || outcome.status === "queued") return outcome;
  const { devices, providerMessageIds, attempts } = outcome;
  const find = (wanted: string): DeviceOutcome | undefined =>
    Object.values(marks).find((mark) => mark.outcome === wanted);

  const sent = find("sent");
  if (sent) return { status: "sent", reply: sent.reply, devices, providerMessageIds, attempts };
  const unsure = find("uncertain");
  return unsure ? { status: "uncertain", reason: "connection_lost", reply: unsure.reply, devices, attempts } : outcome;
}
