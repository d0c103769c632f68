import { existsSync, statSync } from "node:fs";
import type { Command } from "commander";
import type { Project } from "../../../shared/config/project.js";
import { DearlyError } from "../../../shared/core/errors.js";
import { backUp } from "../../../shared/pipeline/runtime/backups.js";
import { examples } from "../options.js";
import { urgentProject } from "../project.js";
import { stopSignal } from "../signals.js";
import { counted, size } from "../terminal/format.js";
import { Progress } from "../terminal/progress.js";
import { stdout } from "../terminal/screen.js";
import { dim, MARKS } from "../terminal/text.js";

export function define(command: Command): void {
  command
    .description("Write the whole database, as of one moment, to a file. Sends can go on meanwhile.")
    .argument("<file>", "Where to write it")
    .option("--force", "Replace the file if it exists")
    .addHelpText("after", examples("backup monday.dearly.gz"))
    .action(run);
}

async function run(file: string, { force }: { force?: true }): Promise<void> {
  if (existsSync(file) && !force) {
    throw new DearlyError("conflict", `${file} exists already. Name another file, or add --force.`);
  }
  const project = await urgentProject();
  if (!project.databaseUrl && !existsSync(project.dataDir)) throw nothingThere(project);

  const progress = new Progress("Writing");
  const rows = await backUp(project, file, { signal: stopSignal(), onProgress: (done) => progress.update(done) });
  if (rows === undefined) throw nothingThere(project);
  stdout.line(MARKS.ok, ` Wrote ${counted(rows, "row")} to ${file} (${size(statSync(file).size)})`);
  stdout.line(dim("  It holds people's data and the key that signs links, so keep it private."));
}

/** A backup of nothing, made in the wrong folder, must not pass for a backup. */
function nothingThere({ databaseUrl, dataDir }: Project): DearlyError {
  const place = databaseUrl ? "the database that DATABASE_URL names" : dataDir;
  return new DearlyError("not_found", `There is nothing to back up in ${place}. Run this in the project's folder.`);
}
