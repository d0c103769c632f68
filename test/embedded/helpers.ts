import { mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { newestClaimNumber, readClaim } from "../../shared/store/embedded/claim.js";
import { CHECKOUT, type CliOptions, spawnProgram } from "../support/cli.js";
import { sharedNode } from "../support/installation.js";
import { copyEmptyCluster } from "../support/postgres.js";
import { makeProject } from "../support/project.js";

const HOLDER = readFileSync(new URL("holder.js", import.meta.url), "utf8");

/** A data folder whose cluster exists already. */
export async function usedDataDir() {
  const dataDir = join(makeProject(), ".dearly");
  mkdirSync(join(dataDir, "database"), { recursive: true, mode: 0o700 });
  await copyEmptyCluster(join(dataDir, "database"));
  return dataDir;
}

export function spawnHolder(dataDir: string, { installation = CHECKOUT, ...options }: HolderOptions = {}) {
  // Given as text, so that a user who cannot read the checkout can run it.
  const args = ["--input-type=module", "--eval", HOLDER, "holder", installation, dataDir];
  const holder = spawnProgram(options.uid === undefined ? process.execPath : sharedNode(), args, {
    cwd: "/",
    ...options,
  });
  onTestFinished(async () => void (await holder.stop()));
  return holder;
}

type HolderOptions = CliOptions & { installation?: string };

/** Another process that uses the server until it is stopped. */
export async function hold(dataDir: string, options?: HolderOptions) {
  const holder = spawnHolder(dataDir, options);
  const [, url] = await holder.waitForOutput(/holding (\S+)\n/);
  return { ...holder, url: url! };
}

export function postgresPid(dataDir: string) {
  return Number.parseInt(readFileSync(join(dataDir, "database/data/postmaster.pid"), "utf8"));
}

export function keeperClaim(dataDir: string) {
  const folder = join(dataDir, "database");
  return readClaim(folder, newestClaimNumber(folder))!;
}
