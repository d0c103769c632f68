import { spawn, spawnSync } from "node:child_process";
import { closeSync, fstatSync, openSync, readFileSync, renameSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { DearlyError } from "../../core/errors.js";
import { nameFromInside } from "./account.js";
import { type Binaries, programIn, SERVER_ENV } from "./binaries.js";
import { clusterIn } from "./cluster.js";
import { folderIdentity, runsWith } from "./processes.js";

/** PostgreSQL's main process. */
export interface Postmaster {
  /** Settles when the process ends, for whatever reason. */
  ended: Promise<void>;
  stop(): Promise<void>;
}

const SETTINGS = {
  listen_addresses: "127.0.0.1",
  unix_socket_directories: "",
  max_connections: "200",
  shared_buffers: "256MB",
  work_mem: "16MB",
  // A large send rewrites the same pages several times, and each checkpoint logs them whole again.
  max_wal_size: "2GB",
  checkpoint_timeout: "15min",
  random_page_cost: "1.1",
  jit: "off",
  // Statements and their details hold people's data, which does not belong in a log.
  log_min_error_statement: "panic",
  log_error_verbosity: "terse",
  log_checkpoints: "off",
};

const POLL_MS = 10;
const LOG_LIMIT_BYTES = 5_000_000;
/** After a kill, the old server's children hold its memory and its port until they notice. */
const OLD_SERVER_LINGERS = /shared memory block .* is still in use|could not bind/;
const LINGER_LIMIT_MS = 30_000;

export const logIn = (folder: string): string => join(folder, "server.log");
const lockFileIn = (folder: string): string => join(clusterIn(folder), "postmaster.pid");
/** Put on the server's command line, to know it by. */
const markOf = (folder: string): string => `dearly-${folderIdentity(folder)}.`;

/** The lock file's first line is the process id, and its eighth the state. */
function readLockFile(folder: string): { pid: number; ready: boolean } | undefined {
  try {
    const lines = readFileSync(lockFileIn(folder), "utf8").split("\n");
    return { pid: Number(lines[0]), ready: lines[7]?.trim() === "ready" };
  } catch {
    return undefined;
  }
}

/** Asks for a fast shutdown: open transactions roll back, and all that was committed is written out. */
function askToStop(pid: number, { home }: Binaries): void {
  if (process.platform === "win32") spawnSync(programIn(home, "pg_ctl"), ["kill", "INT", String(pid)]);
  else process.kill(pid, "SIGINT");
}

/** Stops a server that outlived its keeper, and removes a lock file that a kill or a copy left behind. */
export async function clearLeftovers(folder: string, binaries: Binaries): Promise<void> {
  const pid = readLockFile(folder)?.pid;
  const mark = markOf(folder);
  if (pid && runsWith(pid, mark)) {
    askToStop(pid, binaries);
    while (runsWith(pid, mark)) await sleep(POLL_MS);
  }
  // Safe even so: PostgreSQL also checks, through shared memory, that no process still uses the folder.
  rmSync(lockFileIn(folder), { force: true });
}

/** Starts the server, and waits until it takes connections, however long recovery takes. */
export async function startPostmaster(
  folder: string,
  binaries: Binaries,
  settings: { port: number } & Record<string, string | number>,
): Promise<Postmaster> {
  const deadline = Date.now() + LINGER_LIMIT_MS;
  for (;;) {
    const started = await launch(folder, binaries, { ...SETTINGS, ...settings, cluster_name: markOf(folder) });
    if (!("complaint" in started)) return started;
    if (!OLD_SERVER_LINGERS.test(started.complaint) || Date.now() > deadline) {
      const message = `The embedded PostgreSQL did not start. From ${logIn(folder)}:\n${started.complaint}`;
      throw new DearlyError("unreachable", message);
    }
    await sleep(10 * POLL_MS);
  }
}

async function launch(
  folder: string,
  binaries: Binaries,
  settings: Record<string, string | number>,
): Promise<Postmaster | { complaint: string }> {
  const cwd = clusterIn(folder);
  const options = Object.entries(settings).flatMap(([name, value]) => ["-c", `${name}=${value}`]);
  const log = openLog(folder);
  const logStart = fstatSync(log).size;
  const child = spawn(programIn(binaries.home, "postgres"), ["-D", nameFromInside(cwd), ...options], {
    ...binaries.account,
    cwd,
    env: SERVER_ENV,
    stdio: ["ignore", log, log],
    windowsHide: true,
  });
  closeSync(log);

  let running = true;
  let spawnFault = "";
  child.on("error", (error) => (spawnFault = error.message));
  const ended = new Promise<void>((resolve) => {
    child.on("close", () => {
      running = false;
      resolve();
    });
  });

  while (running) {
    const lock = readLockFile(folder);
    if (lock?.ready && lock.pid === child.pid) {
      const stop = (): Promise<void> => {
        if (running) askToStop(lock.pid, binaries);
        return ended;
      };
      return { ended, stop };
    }
    await sleep(POLL_MS);
  }
  return { complaint: spawnFault || readFileSync(logIn(folder)).subarray(logStart).toString().trim() };
}

function openLog(folder: string): number {
  const log = logIn(folder);
  if ((statSync(log, { throwIfNoEntry: false })?.size ?? 0) > LOG_LIMIT_BYTES) renameSync(log, `${log}.old`);
  return openSync(log, "a", 0o600);
}
