import { randomInt } from "node:crypto";
import { existsSync } from "node:fs";
import { readFile, writeFile } from "node:fs/promises";
import { createServer } from "node:net";
import { join } from "node:path";
import { findBinaries } from "./binaries.js";
import { clusterUrl, prepareCluster } from "./cluster.js";
import { clearLeftovers, startPostmaster } from "./postmaster.js";

/** Below the ports that systems hand to outgoing connections, so that none takes ours during a restart. */
const PORTS = [20_000, 32_000] as const;

/**
 * Runs a folder's server until `signal` aborts, and starts it again at the same address whenever it dies.
 * Rejects when it cannot be started.
 */
export async function supervise(folder: string, signal: AbortSignal, onReady: (url: string) => void): Promise<void> {
  const binaries = await findBinaries(folder);
  await prepareCluster(folder, binaries);
  await clearLeftovers(folder, binaries);
  const port = await choosePort(folder);

  while (!signal.aborted) {
    const postmaster = await startPostmaster(folder, binaries, { port });
    const stop = (): void => void postmaster.stop();
    signal.addEventListener("abort", stop);
    if (signal.aborted) stop();
    else onReady(await clusterUrl(folder, port));
    await postmaster.ended;
    signal.removeEventListener("abort", stop);
  }
}

/** Keeps to the last port while it is free, since processes that outlive a keeper still hold that address. */
async function choosePort(folder: string): Promise<number> {
  const file = join(folder, "port");
  let port = existsSync(file) ? Number(await readFile(file, "utf8")) : 0;
  while (!port || !(await isFree(port))) port = randomInt(...PORTS);
  await writeFile(file, String(port));
  return port;
}

function isFree(port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const probe = createServer((visitor) => visitor.destroy()).on("error", () => resolve(false));
    probe.listen(port, "127.0.0.1", () => probe.close(() => resolve(true)));
  });
}
