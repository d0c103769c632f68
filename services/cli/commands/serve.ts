import type { Command } from "commander";
import { examples } from "../options.js";
import { runService } from "../service.js";
import { withDearly } from "../session.js";

export function define(command: Command): void {
  command
    .description(
      "Run the API and the studio, and leave the sending to workers. PORT and DEARLY_HOST say where it listens.",
    )
    .addHelpText("after", examples("serve"))
    .action(() => withDearly((dearly) => runService(dearly, { api: true }), { service: true }));
}
