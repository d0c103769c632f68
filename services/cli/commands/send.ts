import { type Command, InvalidArgumentError, Option } from "commander";
import { HOUR } from "../../../shared/core/duration.js";
import type { PreflightReport } from "../../../shared/pipeline/rehearsal/preflight-tally.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { findRepeats } from "../../../shared/pipeline/sends/repeats.js";
import { findEarlierSend, send } from "../../../shared/pipeline/sends/send.js";
import type { SendRequest } from "../../../shared/pipeline/sends/types.js";
import { presentPreflight } from "../../api/index.js";
import { failIf } from "../exit-status.js";
import { DETACH_HELP, follow, type FollowFlags } from "../follow.js";
import { manyRequests } from "../many-requests.js";
import { examples, jsonOption } from "../options.js";
import { addRequestOptions, type RequestFlags, runPreflight, withRequest } from "../request.js";
import { canAsk, confirm } from "../terminal/confirm.js";
import { counted, moment } from "../terminal/format.js";
import { Progress } from "../terminal/progress.js";
import { printJson, stderr } from "../terminal/screen.js";
import { dim, MARKS } from "../terminal/text.js";
import { preflightLines } from "../views/preflight.js";
import { repeatLines } from "../views/repeats.js";
import { noteOutbox } from "../views/send.js";

interface FailureLimit {
  most: number;
  isPercent: boolean;
}

interface Flags extends RequestFlags, FollowFlags {
  key?: string;
  yes?: true;
  maxFailures?: FailureLimit;
}

/** Short of a day, so that a daily job sends each day: it may start earlier than it ended, and clocks go forward. */
const SAME_SEND_MS = 22 * HOUR;
const WITHOUT_QUEUE = "The send goes on without it.";
const NO_DELIVERIES = { queued: 0, sending: 0, sent: 0, failed: 0, skipped: 0, uncertain: 0 };

export function define(command: Command): void {
  addRequestOptions(command)
    .description(
      "Send a template to an audience, and run a worker until the send is done. At a terminal, it first shows who " +
        "would fail, and asks. Running the same command within 22 hours continues that send, and repeats no message.",
    )
    .option("--max-failures <limit>", "Send nothing if more deliveries would fail: a count, or 5%", toFailureLimit)
    .option("--name <name>", "A name for the send, which recipients never see")
    .option("-y, --yes", "Do not ask first")
    .option("--key <key>", "An idempotency key: the same key means the same send")
    .addOption(
      new Option("--again", "Start a new send, even if the same one was made in the last 22 hours").conflicts("key"),
    )
    .option("--detach", DETACH_HELP)
    .addOption(jsonOption())
    .addHelpText(
      "after",
      examples(
        "send welcome --to people.csv",
        'send promotion --where "plan = pro" --data offer.json --at 09:00 --max-failures 1%',
      ),
    )
    .action((template: string, flags: Flags) =>
      withRequest(template, flags, (dearly, request) => run(dearly, template, request, flags)),
    );
}

function toFailureLimit(written: string): FailureLimit {
  if (!/^\d+$|^\d+(\.\d+)?%$/.test(written)) throw new InvalidArgumentError("Write a count, or a share such as 5%.");
  return { most: Number.parseFloat(written), isPercent: written.endsWith("%") };
}

async function run(dearly: Dearly, template: string, asked: SendRequest, flags: Flags): Promise<void> {
  const request = { ...asked, key: flags.key, reuseWithinMs: flags.again ? 0 : SAME_SEND_MS };
  if (!(await mayStart(dearly, template, request, flags))) return failIf(true);

  void dearly.queue.open().then((fault) => fault && stderr.line(MARKS.warning, ` ${fault.message} ${WITHOUT_QUEUE}`));
  const progress = new Progress("Queueing");
  const onProgress = (recipients: number): void => progress.update(recipients);
  const result = await send(dearly, request, { verify: !flags.detach, onProgress });
  if (!result.created) {
    stderr.line(
      MARKS.warning,
      ` This is the send that was made at ${moment(result.send.createdAt)}. No one gets it twice.`,
    );
    if (flags.key === undefined) stderr.line(dim("  To send it all anew, add --again."));
  }
  noteOutbox(dearly, result.send);
  await follow(dearly, result.send, flags);
  failIf(result.send.rejectedRows.bad > 0);
}

/** Warns of repeats, and runs a preflight when someone is there to be asked or a limit is set. */
async function mayStart(dearly: Dearly, template: string, request: SendRequest, flags: Flags): Promise<boolean> {
  if (await findEarlierSend(dearly, request)) return true;
  const asks = !flags.yes && canAsk();
  const report =
    asks || flags.maxFailures
      ? await runPreflight(dearly, request, { gallery: false, ...manyRequests(flags) })
      : undefined;
  const isOver = report && flags.maxFailures && exceeds(report, flags.maxFailures);
  if (report && (asks || isOver)) stderr.lines([...preflightLines(template, report), ""]);

  const isMeant = flags.again || flags.key !== undefined;
  const repeats = isMeant || isOver ? undefined : await findRepeats(dearly, request, SAME_SEND_MS);
  if (repeats) stderr.lines([...repeatLines(repeats), ""]);
  if (!report) return true;
  const question = `Send ${counted(report.counts.ready, "message")}${repeats ? ", repeats included" : ""}?`;
  if (!isOver && (!asks || (await confirm(question)))) return true;

  stderr.line(
    MARKS.failed,
    isOver ? " Nothing was sent: more would fail than --max-failures allows." : " Nothing was sent.",
  );
  if (flags.json) await printJson({ id: null, counts: NO_DELIVERIES, preflight: presentPreflight(report) });
  return false;
}

/** A row too broken to name anyone counts as a failure. A skip is neither a failure nor an attempt. */
function exceeds({ counts, rejectedRows }: PreflightReport, { most, isPercent }: FailureLimit): boolean {
  const failures = counts.failed + rejectedRows.bad;
  return isPercent ? failures * 100 > most * (failures + counts.ready) : failures > most;
}
