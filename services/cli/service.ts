import { once } from "node:events";
import { createFirstKey } from "../../shared/pipeline/access/keys.js";
import type { Dearly } from "../../shared/pipeline/runtime/open.js";
import { serve, type Server } from "../api/index.js";
import { DEARLY } from "./installation.js";
import { stopSignal } from "./signals.js";
import { stderr, stdout } from "./terminal/screen.js";
import { bold, cyan, dim, MARKS, table, type Text } from "./terminal/text.js";

interface Parts {
  /** "status" serves only the health checks and the metrics. */
  api?: boolean | "status";
  worker?: boolean;
}

/** Runs the API, a worker or both until Ctrl-C or SIGTERM, and then lets them finish what they have in hand. */
export async function runService(dearly: Dearly, parts: Parts): Promise<void> {
  const signal = stopSignal();
  void dearly.queue.open();
  // The API comes first, so that a port that is taken stops the start before anything is sent.
  const statusOnly = parts.api === "status";
  const server = parts.api ? await serve(dearly, { statusOnly }) : undefined;
  let worker: { stop(): Promise<void> } | undefined;
  try {
    if (parts.worker)
      worker = await (await import("../worker/run.js")).runWorker(dearly, { onHandOff: server?.onHandOff });
    if (server && !statusOnly) await announce(dearly, server, parts);
    else if (stderr.isLive) stderr.line(dim("Ctrl-C stops it, once what is in flight is done."));
    if (!signal.aborted) await once(signal, "abort");
  } finally {
    await Promise.all([server?.close(), worker?.stop()]);
  }
}

async function announce(dearly: Dearly, server: Server, parts: Parts): Promise<void> {
  const { project } = dearly;
  // The key and the link are credentials, which must stay out of the logs that a deployment collects.
  const isDeployed = project.publicUrl !== undefined && !stdout.isLive;
  const lacksKey = project.apiKey === undefined;
  const firstKey = lacksKey && !isDeployed ? await createFirstKey(dearly) : undefined;
  const rows: Text[][] = [[dim("API"), [`${server.url}/v1`, dim(`, described at ${server.url}/openapi.json`)]]];
  if (firstKey) rows.push([dim("Admin key"), [bold(firstKey), dim(" (it is shown only this once)")]]);
  rows.push([dim("Studio"), cyan(isDeployed ? `${project.publicUrl}/studio/` : await server.signInLink())]);
  if (lacksKey && isDeployed) rows.push([dim("To make a key"), `${DEARLY} keys create NAME --scope admin`]);

  const what = parts.worker ? "Dearly is running" : "The API is running, and leaves the sending to workers";
  stdout.lines([[MARKS.ok, ` ${what}. `, stdout.isLive && dim("Ctrl-C stops it.")], ...table(rows)]);
}
