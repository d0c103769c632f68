import type { Command } from "commander";
import { DearlyError } from "../../../shared/core/errors.js";
import { diff, MOST_RECENT } from "../../../shared/pipeline/rehearsal/diff.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { getSend } from "../../../shared/pipeline/sends/sends.js";
import { updateSend } from "../../../shared/pipeline/sends/update.js";
import { failIf } from "../exit-status.js";
import { manyRequests, type ManyRequestsFlag, manyRequestsOption } from "../many-requests.js";
import { examples, type JsonFlag, jsonOption } from "../options.js";
import { withDearly } from "../session.js";
import { stderr } from "../terminal/screen.js";
import { MARKS } from "../terminal/text.js";
import { diffLines } from "../views/diff.js";
import { showSend } from "../views/send.js";

interface Flags extends JsonFlag, ManyRequestsFlag {
  name?: string;
  at?: string;
  latest?: true;
  force?: true;
}

export function define(command: Command): void {
  command
    .argument("<send>", "The send's id")
    .option("--name <name>", "A new name for the send")
    .option("--at <time>", 'A new time for a send that has not begun, written as for send, or "now"')
    .option("--latest", "Use the current template for the deliveries that still wait. It first shows what that changes")
    .option("--force", "With --latest, go on even if some deliveries would newly fail")
    .addOption(manyRequestsOption())
    .addOption(jsonOption())
    .addHelpText("after", examples("update SEND --latest", 'update SEND --at "2027-03-01 09:00" --name "Spring sale"'))
    .action((id: string, flags: Flags) => {
      const { name, at, latest, force } = flags;
      if ((name ?? at ?? latest) === undefined)
        throw new DearlyError("invalid_input", "Say what to change: --name, --at or --latest.");
      return withDearly(async (dearly) => {
        if (latest && (await breaksSome(dearly, id, flags)) && !force) {
          stderr.line(MARKS.failed, " Nothing was changed. Fix the template, or add --force.");
          return failIf(true);
        }
        await showSend(dearly, await updateSend(dearly, id, { name, at, latest }), flags);
      });
    });
}

async function breaksSome(dearly: Dearly, id: string, flags: Flags): Promise<boolean> {
  const { template: name, version, laterVersions, counts } = await getSend(dearly, id);
  // Updating says why these cannot be.
  if (version === 0 || counts.queued === 0) return false;
  const report = await diff(
    dearly,
    {
      template: name,
      against: laterVersions.at(-1) ?? version,
      recent: MOST_RECENT,
      send: id,
    },
    manyRequests(flags),
  );
  stderr.lines([...diffLines(report, { name, ref: undefined, isRecent: true, readStore: true }), ""]);
  return report.counts.newlyFailing > 0;
}
