import { type AddressInfo, createServer } from "node:net";
import { join } from "node:path";
import type { Command } from "commander";
import { loadProject, type Project } from "../../../shared/config/project.js";
import { checkAlerts } from "../../../shared/pipeline/results/alerts/alerts.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { listDeliveries } from "../../../shared/pipeline/sends/deliveries.js";
import { sendCauses } from "../../../shared/pipeline/sends/sends.js";
import type { Send } from "../../../shared/pipeline/sends/types.js";
import { playReaders } from "../demo/readers.js";
import { addHeldTemplate, NAMELESS, storeSamples } from "../demo/sample-data.js";
import { workOn } from "../follow.js";
import { DEARLY } from "../installation.js";
import { examples } from "../options.js";
import { scaffold } from "../scaffold.js";
import { runService } from "../service.js";
import { withDearly } from "../session.js";
import { stopSignal } from "../signals.js";
import { stdout } from "../terminal/screen.js";
import { bold, cyan, dim, indented, table } from "../terminal/text.js";
import { OUTBOX_HEADING, outboxRow } from "../views/delivery.js";
import { summaryLines } from "../views/send.js";

const FOLDER = join(".dearly", "demo");
const MOST_SHOWN = 30;
const TOUR = [
  ["Sends", "The promotion's results, from made-up opens and clicks"],
  ["Alerts", "The promotion's failures, with the key and the line"],
  ["Campaigns", "welcome-series greets five people, and then waits two days"],
  ["People", `An email is held for ${NAMELESS}. Give them a first_name, and it leaves`],
];

export function define(command: Command): void {
  command
    .description(
      `Send a sample campaign, show what was sent and what failed, and serve the studio. It lives in ${FOLDER}, ` +
        "apart from your project and its providers, and its messages reach no one.",
    )
    .addHelpText("after", examples("demo"))
    .action(run);
}

async function run(): Promise<void> {
  stdout.line(
    bold("Dearly"),
    " is sending a sample promotion to a sample audience. ",
    dim("Nothing leaves this machine."),
  );
  await scaffold(FOLDER);
  await addHeldTemplate(FOLDER);
  await withDearly(
    async (dearly) => {
      const done = await workOn(dearly, await storeSamples(dearly));
      await checkAlerts(dearly);
      await report(dearly, done);
      if (stopSignal().aborted) return;
      const readers = await playReaders(dearly, done);
      await runService(dearly, { api: true, worker: true }).finally(() => readers.stop());
    },
    { project: await demoProject() },
  );
}

async function demoProject(): Promise<Project> {
  const { PORT, DEARLY_HOST, DEARLY_LOG_LEVEL } = process.env;
  const loaded = await loadProject({ dir: FOLDER, env: { PORT, DEARLY_HOST, DEARLY_LOG_LEVEL } });
  const project = { ...loaded, isDemo: true, tracking: loaded.tracking ?? true };
  return Number(PORT) > 0 ? project : { ...project, port: await freePortLike(project) };
}

/** Links in the messages name the port, so it is settled before they are sent. */
function freePortLike({ host, port }: Project): Promise<number> {
  return new Promise((resolve, reject) => {
    const probe = createServer().once("error", () => probe.once("error", reject).listen(0, host));
    probe.on("listening", () => {
      const found = probe.address() as AddressInfo;
      probe.close(() => resolve(found.port));
    });
    probe.listen(port, host);
  });
}

async function report(dearly: Dearly, done: Send): Promise<void> {
  const { items } = await listDeliveries(dearly, {
    send: done.id,
    status: "sent",
    oldestFirst: true,
    limit: MOST_SHOWN,
  });
  const rows = await Promise.all(items.map((delivery) => outboxRow(dearly, delivery)));
  stdout.lines([
    "",
    ...indented(table(rows, OUTBOX_HEADING)),
    "",
    ...(await summaryLines(dearly, done, await sendCauses(dearly, done.id))),
    "",
    ...(done.counts.failed > 0
      ? [
          "No one got a broken message. Retry the failures in the studio, or in a second terminal:",
          ["  ", cyan(`cd ${FOLDER} && ${DEARLY} retry ${done.id} --to fixed.csv`)],
          "",
        ]
      : []),
    "The studio has more sample data:",
    ...indented(table(TOUR)),
    "",
  ]);
}
