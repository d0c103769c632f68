import type { Command } from "commander";
import { examples } from "../options.js";
import { runService } from "../service.js";
import { withDearly } from "../session.js";

export function define(command: Command): void {
  command
    .description("Send deliveries, run campaigns and post status webhooks. Any number of workers can run at once.")
    .addHelpText("after", examples("worker"))
    .action(() => withDearly((dearly) => runService(dearly, { worker: true }), { service: true }));
}
