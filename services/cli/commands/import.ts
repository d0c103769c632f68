import type { Command } from "commander";
import { toImport } from "../../../shared/audience/consent/unsubscribed.js";
import { snakeCased } from "../../../shared/core/snake-case.js";
import { previewImport } from "../../../shared/pipeline/ingest/import-preview.js";
import { importPeople } from "../../../shared/pipeline/ingest/import.js";
import { addReadingOptions, type ReadingFlags, withAudience } from "../audience.js";
import { failIf } from "../exit-status.js";
import { examples, type JsonFlag, jsonOption } from "../options.js";
import { currentProject } from "../project.js";
import { withDearly } from "../session.js";
import { counted, number } from "../terminal/format.js";
import { Progress } from "../terminal/progress.js";
import { printJson, stdout } from "../terminal/screen.js";
import { MARKS } from "../terminal/text.js";
import { rejectedRowLines } from "../views/causes.js";
import { warningLines } from "../views/problems.js";

interface Flags extends ReadingFlags, JsonFlag {
  unsubscribed?: true;
  dryRun?: true;
}

export function define(command: Command): void {
  command
    .description(
      "Store people and their opt-outs from a file. An empty cell leaves a stored value as it is, and no one is resubscribed.",
    )
    .argument("<file>", 'CSV, TSV, xlsx, JSON or JSON Lines, or "-" for standard input')
    .option("--unsubscribed", "Everyone in the file has left, and gets no marketing")
    .option("--dry-run", "Count who would be added, updated and left out, and store nothing")
    .addOption(jsonOption())
    .addHelpText("after", examples("import people.csv --default-country US", "import left.txt --unsubscribed"))
    .action(run);
  addReadingOptions(command);
}

async function run(file: string, flags: Flags): Promise<void> {
  const project = await currentProject();
  await withAudience(project, file, flags, async (audience) => {
    const people = await toImport(audience, flags);
    const progress = new Progress(flags.dryRun ? "Checking" : "Importing");
    const work = flags.dryRun ? previewImport : importPeople;
    const onProgress = (rows: number): void => progress.update(rows);
    const result = await withDearly((dearly) => work(dearly, people, { onProgress }), { project });
    const { created, updated, rejectedRows } = result;
    failIf(rejectedRows.bad > 0);

    if (flags.json) return void (await printJson({ ...snakeCased(result), warnings: audience.warnings }));
    const total = counted(created + updated, "person", "people");
    stdout.lines([
      [
        MARKS.ok,
        ` ${flags.dryRun ? "Would import" : "Imported"} ${total}: ${number(created)} new, ${number(updated)} updated`,
      ],
      ...warningLines(audience.warnings),
      ...rejectedRowLines(rejectedRows),
    ]);
  });
}
