import type { Command } from "commander";
import { restoreBackup } from "../../../shared/store/backup/restore.js";
import { withDatabase } from "../database.js";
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
      "Fill a new database from a backup, all or nothing. Unfinished sends are paused, since they may have gone " +
        "further after the backup was made.",
    )
    .argument("<file>", "What dearly backup wrote")
    .option("--carry-on", "Pause nothing, since nothing ran after the backup, as in a move")
    .addHelpText("after", examples("restore monday.dearly.gz"))
    .action(run);
}

async function run(file: string, { carryOn }: { carryOn?: true }): Promise<void> {
  const progress = new Progress("Restoring");
  const options = { carryOn, onProgress: (done: number) => progress.update(done) };
  const { rows, createdAt, paused } = await withDatabase(await currentProject(), (db) =>
    restoreBackup(db, file, options),
  );
  stdout.line(MARKS.ok, ` Restored ${counted(rows, "row")}, as of ${moment(createdAt)}`);
  if (paused.length === 0) return;
  stdout.lines([
    [
      MARKS.warning,
      ` Paused ${counted(paused.length, "unfinished send")}, which could repeat what was sent since then:`,
    ],
    ...indented(wrapped(paused, " ")),
    "",
    ...stepLines([
      ["If it went no further", "resume SEND"],
      ["Otherwise", "cancel SEND"],
    ]),
  ]);
}
