import { mkdtemp, readdir, rm, statfs } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { TestProject } from "vitest/node";
import { findBinaries } from "../../shared/store/embedded/binaries.js";
import { clearLeftovers } from "../../shared/store/embedded/postmaster.js";

declare module "vitest" {
  interface ProvidedContext {
    serversFolder: string;
  }
}

const IN_MEMORY = "/dev/shm";
const ROOM_BYTES = 4 * 1024 ** 3;

/** Tests copy and drop a thousand databases, which is quicker in memory. */
async function quickestFolder(): Promise<string> {
  const disk = await statfs(IN_MEMORY).catch(() => undefined);
  return disk && disk.bavail * disk.bsize > ROOM_BYTES ? IN_MEMORY : tmpdir();
}

/** Vitest ends its processes without warning, so the servers that they keep are stopped from here. */
export async function setup(project: TestProject) {
  const folder = await mkdtemp(join(await quickestFolder(), "dearly-servers-"));
  project.provide("serversFolder", folder);
  return async () => {
    for (const name of await readdir(folder)) await clearLeftovers(join(folder, name), await findBinaries(tmpdir()));
    await rm(folder, { recursive: true, force: true });
  };
}
