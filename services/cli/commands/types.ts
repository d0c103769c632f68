import type { Command } from "commander";
import { contractTypes } from "../../../shared/pipeline/rehearsal/contract-types.js";
import { examples } from "../options.js";
import { currentProject, templatesAsked } from "../project.js";
import { stdout } from "../terminal/screen.js";
import { linesOf } from "../terminal/text.js";

export function define(command: Command): void {
  command
    .description(
      "Print the data that each template and event needs as TypeScript, for dearly/client. " +
        "It needs no database and no secrets.",
    )
    .addHelpText(
      "after",
      `${examples("types")}\n\nSave it in your application, with: dearly types > src/dearly-types.ts`,
    )
    .action(async () => {
      const project = await currentProject({ secretsOptional: true });
      await templatesAsked(project, []);
      stdout.lines(linesOf((await contractTypes(project)).trimEnd()));
    });
}
