import type { Command } from "commander";
import { restore } from "../../../shared/pipeline/runtime/backups.js";
import { examples } from "../options.js";
import { currentProject } from "../project.js";
import { counted, moment } from "../terminal/format.js";
import { Progress } from "../terminal/progress.js";
import { stdout } from "../terminal/screen.js";
import { indented, MARKS, wrapped } from "../terminal/text.js";
import { stepLines } from "../views/steps.js";

export function define(command: Command): void {
  command
    .description(
      "Fill a new database from a backup, all or nothing. Sends and campaigns with work due are paused, since they " +
        "may have gone further after the backup was made.",
    )
    .argument("<file>", "What dearly backup wrote")
    .option("--carry-on", "Pause nothing, since nothing ran after the backup, as in a move")
    .addHelpText("after", examples("restore monday.dearly.gz"))
    .action(run);
}

async function run(file: string, { carryOn }: { carryOn?: true }): Promise<void> {
  const progress = new Progress("Restoring");
  const options = { carryOn, onProgress: (done: number) => progress.update(done) };
  const { rows, createdAt, paused, pausedCampaigns, sharedAddresses } = await restore(
    await currentProject(),
    file,
    options,
  );
  stdout.line(MARKS.ok, ` Restored ${counted(rows, "row")}, as of ${moment(createdAt)}`);
  if (sharedAddresses > 0) {
    const shared = counted(sharedAddresses, "address belongs", "addresses belong");
    stdout.line(MARKS.warning, ` ${shared} to more than one profile. "dearly doctor" says how to settle it.`);
  }
  warnOfPaused("unfinished send", paused, { resume: "resume SEND", cancel: "cancel SEND" });
  warnOfPaused("campaign", pausedCampaigns, {
    resume: "campaigns NAME --resume",
    cancel: "campaigns NAME --cancel",
  });
}

function warnOfPaused(kind: string, names: string[], commands: { resume: string; cancel: string }): void {
  if (names.length === 0) return;
  stdout.lines([
    [MARKS.warning, ` Paused ${counted(names.length, kind)}, which could repeat what was sent since then:`],
    ...indented(wrapped(names, " ")),
    "",
    ...stepLines([
      ["If it went no further", commands.resume],
      ["Otherwise", commands.cancel],
    ]),
  ]);
}
