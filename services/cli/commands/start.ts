import type { Command } from "commander";
import { examples } from "../options.js";
import { runService } from "../service.js";
import { withDearly } from "../session.js";

export function define(command: Command): void {
  command
    .description("Run the API, the studio and a worker in one process. PORT and DEARLY_HOST say where it listens.")
    .addHelpText("after", examples("start"))
    .action(() => withDearly((dearly) => runService(dearly, { api: true, worker: true }), { service: true }));
}
