import { resolve } from "node:path";
import type { Command } from "commander";
import { createAudienceWriter } from "../../../shared/audience/write-csv.js";
import { DearlyError } from "../../../shared/core/errors.js";
import type { PreflightReport } from "../../../shared/pipeline/rehearsal/preflight-tally.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import type { SendRequest } from "../../../shared/pipeline/sends/types.js";
import { presentPreflight } from "../../api/index.js";
import { failIf } from "../exit-status.js";
import { prepareGalleryFolder, writeGallery } from "../gallery-files.js";
import { manyRequests } from "../many-requests.js";
import { examples, type JsonFlag, jsonOption } from "../options.js";
import { addRequestOptions, type RequestFlags, runPreflight, withRequest } from "../request.js";
import { counted } from "../terminal/format.js";
import { printJson, stderr, stdout } from "../terminal/screen.js";
import { MARKS } from "../terminal/text.js";
import { preflightLines } from "../views/preflight.js";

interface Flags extends RequestFlags, JsonFlag {
  failures?: string;
  gallery?: string | false;
}

export function define(command: Command): void {
  addRequestOptions(command)
    .description("Render a template for a whole audience, and show who would fail and why. Nothing is sent or stored.")
    .option("--failures <file>", "Write the rows that would fail as CSV, to fix and send")
    .option("--gallery <folder>", "Write a page with one real person for each different message. It opens offline")
    .option("--no-gallery", "Leave out the variations, unreached branches and oddities, which is a little quicker")
    .addOption(jsonOption())
    .addHelpText("after", examples("preflight welcome --to people.csv --failures to-fix.csv --gallery proofs"))
    .action((template: string, flags: Flags) =>
      withRequest(template, flags, async (dearly, request) => {
        if (flags.gallery) await prepareGalleryFolder(flags.gallery);
        const report = await check(dearly, request, flags);
        if (flags.gallery) await writeGallery(flags.gallery, template, report);
        if (flags.json) await printJson(presentPreflight(report));
        else stdout.lines(preflightLines(template, report));
        failIf(report.counts.failed + report.rejectedRows.bad > 0);
      }),
    );
}

async function check(dearly: Dearly, request: SendRequest, flags: Flags): Promise<PreflightReport> {
  const { failures, to, data } = flags;
  const options = { gallery: flags.gallery !== false, ...manyRequests(flags) };
  if (failures === undefined) return runPreflight(dearly, request, options);
  if ([to, data].some((input) => input !== undefined && resolve(input) === resolve(failures))) {
    throw new DearlyError(
      "invalid_input",
      `--failures would overwrite ${failures}, which is input. Name another file.`,
    );
  }

  const writer = await createAudienceWriter(failures);
  try {
    return await runPreflight(dearly, request, {
      ...options,
      onFailure: ({ line, problems, ...person }) => {
        const problem = [...new Set(problems.map(({ message }) => message))].join("; ");
        return writer.write(person, { line, problem });
      },
    });
  } finally {
    stderr.line(MARKS.ok, ` Wrote ${counted(await writer.close(), "failing row")} to ${failures}`);
  }
}
