import { findVersion } from "../../../shared/pipeline/render/template-versions.js";
import { listAlerts } from "../../../shared/pipeline/results/alerts/alerts.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { isOutbox } from "../../../shared/pipeline/runtime/routes.js";
import { describePause, sendCauses } from "../../../shared/pipeline/sends/sends.js";
import type { CauseGroup, Send } from "../../../shared/pipeline/sends/types.js";
import { presentCause, presentSend } from "../../api/index.js";
import type { JsonFlag } from "../options.js";
import { counted, moment } from "../terminal/format.js";
import { printJson, stderr, stdout } from "../terminal/screen.js";
import { bold, dim, MARKS, type Text } from "../terminal/text.js";
import { causeLines, rejectedRowLines } from "./causes.js";
import { countsText } from "./counts.js";
import { fromVersion, warningLines } from "./problems.js";
import { type Step, stepLines } from "./steps.js";

/** Failures that other data can fix. */
const DATA_FAULTS = ["missing_data", "bad_value", "invalid_address"];

/** Prints how a send stands: its counts, why deliveries were not sent, and what to run next. */
export async function showSend(dearly: Dearly, send: Send, { json }: JsonFlag): Promise<void> {
  const causes = await sendCauses(dearly, send.id);
  if (json) return void (await printJson({ ...presentSend(send), groups: causes.map(presentCause) }));
  const steps = nextSteps(dearly, send, causes);
  stdout.lines([...(await summaryLines(dearly, send, causes)), steps.length > 0 && "", ...stepLines(steps)]);
}

export async function summaryLines(dearly: Dearly, send: Send, causes: readonly CauseGroup[]): Promise<Text[]> {
  const version = causes.length > 0 ? await findVersion(dearly, send.template, send.version) : undefined;
  const warnings = warningLines([
    ...send.warnings,
    ...send.pausedProviders.map(describePause),
    ...(await whyWaiting(dearly, send)),
  ]);
  return [
    ["Send ", bold(send.id), " ", stateOf(send), ": ", countsText(send.counts)],
    dim(`${send.template}${send.version > 0 ? `, version ${send.version},` : ""} to ${send.where ?? send.audience}`),
    send.laterVersions.length > 0 && dim(`Some deliveries use version ${send.laterVersions.join(" or ")}`),
    ...causeLines(causes, fromVersion(version)),
    ...rejectedRowLines(send.rejectedRows),
    warnings.length > 0 && "",
    ...warnings,
  ];
}

async function whyWaiting(dearly: Dearly, { id, state, held, waitingFor }: Send): Promise<string[]> {
  const brakes = state === "paused" ? (await listAlerts(dearly, { kind: "brake", state: "open" })).items : [];
  const forData = `${counted(held, "delivery is", "deliveries are")} held for ${waitingFor.join(", ")}. A worker sends each when its data arrives.`;
  return [...brakes.filter(({ send }) => send === id).map(({ message }) => message), ...(held > 0 ? [forData] : [])];
}

function stateOf({ state, nextDueAt }: Send): string {
  return state === "scheduled" && nextDueAt ? `is scheduled for ${moment(nextDueAt)}` : `is ${state}`;
}

function nextSteps(dearly: Dearly, send: Send, causes: readonly CauseGroup[]): Step[] {
  const { id, counts, state } = send;
  const canRetry = state !== "cancelled";
  const faults = causes.filter(({ status, code }) => canRetry && status === "failed" && DATA_FAULTS.includes(code));
  const inTrigger = faults.filter(({ path }) => path?.startsWith("trigger."));
  const inTemplate = faults.filter(({ code }) => code !== "invalid_address");
  const steps: [unknown, string, string][] = [
    [counts.failed, "See who failed", `deliveries --send ${id} --status failed`],
    [faults.length > inTrigger.length, "Fix their rows, then", `retry ${id} --to fixed.csv`],
    [inTrigger.length, "Fix the trigger data, then", `retry ${id} --data fixed.json`],
    [inTemplate.length, "Or fix the template, then", `retry ${id} --latest`],
    [canRetry && counts.failed && faults.length === 0, "Try them again", `retry ${id}`],
    [canRetry && counts.uncertain, "Send the uncertain again", `retry ${id} --uncertain`],
    [send.pausedProviders.some(({ sender }) => sender), "If the sender is wrong, fix it, then", `retry ${id} --latest`],
    [send.held, "See who is held", `deliveries --send ${id} --status queued`],
    [state === "paused", "Carry on", `resume ${id}`],
    [counts.sent && outboxChannels(dearly, send).length, "Read the outbox", `outbox --send ${id}`],
  ];
  return steps.filter(([applies]) => applies).map(([, purpose, command]) => [purpose, command]);
}

function outboxChannels({ project }: Dearly, send: Send): string[] {
  return Object.entries(send.providers).flatMap(([channel, route]) => (isOutbox(project, route) ? [channel] : []));
}

/** No one should believe that a message went out when it stayed here. */
export function noteOutbox(dearly: Dearly, send: Send): void {
  const channels = outboxChannels(dearly, send);
  if (channels.length === 0) return;
  const list = new Intl.ListFormat("en").format(channels);
  const setUp = channels.includes("email") ? "Set SMTP_URL, or add providers" : "Add providers";
  stderr.line(MARKS.warning, ` Using the local outbox for ${list}: those messages reach no one.`);
  stderr.line(dim(`  ${setUp} to dearly.yaml, to send for real.`));
}
