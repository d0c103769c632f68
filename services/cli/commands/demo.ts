import { type AddressInfo, createServer } from "node:net";
import { join } from "node:path";
import type { Command } from "commander";
import { loadProject, type Project } from "../../../shared/config/project.js";
import { DAY } from "../../../shared/core/duration.js";
import { readJsonObject } from "../../../shared/core/json-file.js";
import { importPeople } from "../../../shared/pipeline/ingest/import.js";
import { commitSignals } from "../../../shared/pipeline/ingest/transactions.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { listDeliveries } from "../../../shared/pipeline/sends/deliveries.js";
import { send } from "../../../shared/pipeline/sends/send.js";
import { sendCauses } from "../../../shared/pipeline/sends/sends.js";
import type { Send } from "../../../shared/pipeline/sends/types.js";
import { withAudience } from "../audience.js";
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
/** A file cannot name devices, so these people get one, as an app would register it. */
const APP_USERS = ["maya@example.com", "theo@example.com", "priya@example.com"];
const MOST_SHOWN = 30;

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
  await withDearly(
    async (dearly) => {
      await report(dearly, await workOn(dearly, await sendSample(dearly)));
      if (!stopSignal().aborted) await runService(dearly, { api: true, worker: true });
    },
    { project: await demoProject() },
  );
}

async function demoProject(): Promise<Project> {
  const { PORT, DEARLY_HOST, DEARLY_LOG_LEVEL } = process.env;
  const project = await loadProject({ dir: FOLDER, env: { PORT, DEARLY_HOST, DEARLY_LOG_LEVEL } });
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

async function sendSample(dearly: Dearly): Promise<Send> {
  const { project } = dearly;
  const trigger = await readJsonObject(join(project.dir, "offer.json"));
  return withAudience(project, join(project.dir, "people.csv"), {}, async (audience) => {
    await importPeople(dearly, audience);
    const devices = APP_USERS.map((email) => ({
      person: { email },
      devices: [{ platform: "ios" as const, token: `demo-${email}` }],
    }));
    await commitSignals(dearly, devices);
    return (await send(dearly, { template: "promotion", audience, trigger, reuseWithinMs: DAY })).send;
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
  ]);
}
