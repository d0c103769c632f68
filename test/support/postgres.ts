import { execFile } from "node:child_process";
import { existsSync } from "node:fs";
import { mkdtemp, rename, rm } from "node:fs/promises";
import { tmpdir, userInfo } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { type Binaries, findBinaries } from "../../shared/store/embedded/binaries.js";
import { clusterIn, clusterUrl, MAJOR_VERSION, prepareCluster } from "../../shared/store/embedded/cluster.js";
import { startPostmaster } from "../../shared/store/embedded/postmaster.js";
import { freePort } from "./ports.js";
import { query } from "./sql.js";

export interface TestPostgres {
  url: string;
  /** The URL of a new database on this server: empty, or a copy of one that no one is connected to. */
  createDatabase(copyOf?: string): Promise<string>;
  /** Drops every connection, and comes back at the same address with the same data. */
  restart(): Promise<void>;
  stop(): Promise<void>;
}

/** Only a power failure would show the difference, and tests stage none. */
const QUICK = { fsync: "off", full_page_writes: "off", shared_buffers: "32MB", io_method: "sync" };

/** Copying an empty cluster takes a tenth of the time that making one does. */
async function emptyCluster(binaries: Binaries): Promise<string> {
  const cached = join(tmpdir(), `dearly-empty-cluster-${MAJOR_VERSION}-${userInfo().uid}`);
  if (!existsSync(clusterIn(cached))) {
    const draft = await mkdtemp(`${cached}-`);
    await prepareCluster(draft, binaries);
    // Another test file may have been quicker.
    await rename(draft, cached).catch(() => rm(draft, { recursive: true }));
  }
  return clusterIn(cached);
}

/** Puts an empty cluster where the embedded server of `folder` looks for it, to save a test the wait for initdb. */
export async function copyEmptyCluster(folder: string): Promise<Binaries> {
  const binaries = await findBinaries(tmpdir());
  await promisify(execFile)("cp", ["-Rp", await emptyCluster(binaries), clusterIn(folder)]);
  return binaries;
}

/** A PostgreSQL server of its own, on a free loopback port. Most tests need only `borrowPostgres`, which is quicker. */
export async function startPostgres(parent = tmpdir()): Promise<TestPostgres> {
  const folder = await mkdtemp(join(parent, "dearly-postgres-"));
  const binaries = await copyEmptyCluster(folder);
  const port = await freePort();
  const start = () => startPostmaster(folder, binaries, { ...QUICK, port });
  const url = await clusterUrl(folder, port);
  let postmaster = await start();
  let databases = 0;
  const stopOnExit = () => void postmaster.stop();
  process.on("exit", stopOnExit);

  return {
    url,
    async createDatabase(copyOf) {
      const name = `test_${++databases}`;
      const template = copyOf ? new URL(copyOf).pathname.slice(1) : "template1";
      await query(url, `CREATE DATABASE ${name} TEMPLATE ${template} STRATEGY file_copy`);
      return url.replace("/postgres?", `/${name}?`);
    },
    async restart() {
      await postmaster.stop();
      postmaster = await start();
    },
    async stop() {
      process.off("exit", stopOnExit);
      await postmaster.stop();
      await rm(folder, { recursive: true, force: true });
    },
  };
}
