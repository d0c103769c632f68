import { type Command, InvalidArgumentError } from "commander";
import { examples } from "../options.js";
import { currentProject } from "../project.js";
import { runService } from "../service.js";
import { withDearly } from "../session.js";

export function define(command: Command): void {
  command
    .description("Send deliveries, run campaigns and post status webhooks. Any number of workers can run at once.")
    .option("--port <port>", "Serve /healthz, /readyz and /metrics there", toPort)
    .addHelpText("after", examples("worker", "worker --port 3701"))
    .action(run);
}

function toPort(written: string): number {
  if (!/^\d+$/.test(written) || Number(written) > 65_535) throw new InvalidArgumentError("Write a port, such as 3701.");
  return Number(written);
}

async function run({ port }: { port?: number }): Promise<void> {
  const project = await currentProject();
  const parts = { worker: true, api: port !== undefined && ("status" as const) };
  await withDearly((dearly) => runService(dearly, parts), {
    project: { ...project, port: port ?? project.port },
    service: true,
  });
}
