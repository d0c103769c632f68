import { spawn } from "node:child_process";
import { closeSync, openSync } from "node:fs";
import { createRequire } from "node:module";
import { connect, type Socket } from "node:net";
import { hostname } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { DearlyError } from "../../core/errors.js";
import { SERVER_ENV } from "./binaries.js";
import { type Claim, HEARTBEAT_MS, newestClaimNumber, readClaim } from "./claim.js";
import type { KeeperAnswer } from "./keeper.js";
import { logIn } from "./postmaster.js";
import { folderIdentity, isRunning, runsWith } from "./processes.js";

/** The server runs for as long as the socket is open. */
export interface Hold {
  url: string;
  socket: Socket;
}

const KEEPER_FILE = join("dist", "shared", "store", "embedded", "keeper.js");
const GREETING_LIMIT_MS = 20_000;
const MISSED_HEARTBEATS = 5;

/** Takes a hold on a folder's server, starting a keeper for it if none is alive. */
export async function attach(folder: string): Promise<Hold> {
  for (;;) {
    const number = newestClaimNumber(folder);
    const claim = readClaim(folder, number);
    if (claim && claim.touchedAt > 0) {
      if (claim.host !== hostname()) await refuseIfKeptElsewhere(folder, number);
      const mayBeAlive = claim.folder === folderIdentity(folder) && isRunning(claim.pid);
      const hold = mayBeAlive ? await askKeeper(claim) : undefined;
      if (hold) return hold;
    }
    await startKeeper(folder, number + 1);
  }
}

/** Another machine or container that shares the folder cannot be reached, and a second server would ruin the data. */
async function refuseIfKeptElsewhere(folder: string, number: number): Promise<void> {
  const before = readClaim(folder, number);
  // A laptop's name changes with its network, so the keeper may be here after all.
  if (!before || (before.folder === folderIdentity(folder) && runsWith(before.pid, KEEPER_FILE))) return;
  for (let beat = 0; beat < MISSED_HEARTBEATS; beat++) {
    await sleep(HEARTBEAT_MS);
    if ((readClaim(folder, number)?.touchedAt ?? 0) <= before.touchedAt) continue;
    const message =
      `The embedded database in ${folder} is in use on ${before.host}. ` +
      "To share a database between machines or containers, set DATABASE_URL.";
    throw new DearlyError("conflict", message);
  }
}

/** Nothing when that keeper is gone or going. */
function askKeeper(claim: Claim): Promise<Hold | undefined> {
  return new Promise((resolve, reject) => {
    const socket = connect({ port: claim.port, host: "127.0.0.1", timeout: GREETING_LIMIT_MS });
    socket.on("timeout", () => socket.destroy()).on("close", () => resolve(undefined));
    socket.on("error", () => socket.destroy()).write(`${claim.token}\n`);

    const lines = createInterface({ input: socket }).on("error", () => socket.destroy());
    lines.once("line", (greeting) => {
      if (greeting !== claim.token) return void socket.destroy();
      socket.setTimeout(0);
      lines.once("line", (line) => {
        const answer = JSON.parse(line) as KeeperAnswer;
        if ("url" in answer) return resolve({ url: answer.url, socket });
        reject(new DearlyError(answer.code, answer.message));
        socket.destroy();
      });
    });
  });
}

/** Settles once the new keeper has claimed the folder, or has found that another was quicker. */
function startKeeper(folder: string, number: number): Promise<void> {
  const script = join(createRequire(import.meta.url).resolve("dearly/package.json"), "..", KEEPER_FILE);
  const log = openSync(logIn(folder), "a", 0o600);
  const keeper = spawn(process.execPath, [script, folder, String(number)], {
    // In a session of its own, Ctrl-C at the terminal does not reach the server while a worker drains.
    detached: true,
    cwd: folder,
    env: { ...SERVER_ENV, TMPDIR: process.env.TMPDIR },
    stdio: ["ignore", "pipe", log],
    windowsHide: true,
  });
  closeSync(log);

  return new Promise((resolve, reject) => {
    keeper.stdout?.once("data", () => {
      keeper.stdout?.destroy();
      keeper.unref();
      resolve();
    });
    keeper.on("error", reject).on("exit", (status) => {
      if (status === 0) resolve();
      else reject(new DearlyError("unreachable", `The embedded database did not start. See ${logIn(folder)}.`));
    });
  });
}
