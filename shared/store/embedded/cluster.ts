import { execFile } from "node:child_process";
import { randomBytes } from "node:crypto";
import { existsSync } from "node:fs";
import { chmod, mkdir, mkdtemp, readdir, readFile, rename, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { promisify } from "node:util";
import { DearlyError, messageOf } from "../../core/errors.js";
import { handOver, nameFromInside } from "./account.js";
import { type Binaries, programIn, SERVER_ENV } from "./binaries.js";

/** Part of the stored format: a data folder opens only under the major version that made it. */
export const MAJOR_VERSION = "18";

const USER = "dearly";
const DRAFT_PREFIX = "draft-";
// Kept with the data that it unlocks, so that neither is ever copied or made without the other.
const PASSWORD_FILE = "dearly-password";

/** PostgreSQL's own data folder, within the embedded server's folder. */
export const clusterIn = (folder: string): string => join(folder, "data");

export async function clusterUrl(folder: string, port: number): Promise<string> {
  const password = await readFile(join(clusterIn(folder), PASSWORD_FILE), "utf8");
  return `postgres://${USER}:${password.trim()}@127.0.0.1:${port}/postgres?sslmode=disable`;
}

/** Makes the data folder if there is none, and checks that this server can open it. */
export async function prepareCluster(folder: string, binaries: Binaries): Promise<void> {
  const cluster = clusterIn(folder);
  if (!existsSync(cluster)) await createCluster(folder, binaries);
  await checkVersion(cluster);
  await handOver(cluster, binaries.account);
  // PostgreSQL refuses a folder that others can read, which is how many tools copy one.
  await chmod(cluster, 0o700);
}

async function checkVersion(cluster: string): Promise<void> {
  const file = join(cluster, "PG_VERSION");
  if (!existsSync(file)) {
    throw new DearlyError(
      "invalid_config",
      `${cluster} is not a PostgreSQL data folder. Move it away to start afresh.`,
    );
  }
  const version = (await readFile(file, "utf8")).trim();
  if (version === MAJOR_VERSION) return;
  throw new DearlyError(
    "invalid_config",
    `${cluster} was made by PostgreSQL ${version}, and this Dearly embeds PostgreSQL ${MAJOR_VERSION}. ` +
      'Run "dearly backup" with the release that made it, move the folder away, then run "dearly restore" with this one.',
  );
}

/** Works in a draft folder, so that a kill halfway leaves nothing that looks like a database. */
async function createCluster(folder: string, { home, account }: Binaries): Promise<void> {
  const abandoned = (await readdir(folder)).filter((name) => name.startsWith(DRAFT_PREFIX));
  // An initdb that outlived its parent may still be writing to one. The draft is then only litter.
  await Promise.allSettled(abandoned.map((name) => rm(join(folder, name), { recursive: true, force: true })));

  const draft = await mkdtemp(join(folder, DRAFT_PREFIX));
  try {
    await writeFile(join(draft, PASSWORD_FILE), randomBytes(24).toString("hex"), { mode: 0o600, flush: true });
    const cwd = clusterIn(draft);
    await mkdir(cwd);
    await handOver(draft, account);
    const inside = nameFromInside(cwd);
    const options = [
      `--pgdata=${inside}`,
      `--username=${USER}`,
      `--pwfile=${inside}/../${PASSWORD_FILE}`,
      "--auth=scram-sha-256",
      "--encoding=UTF8",
      // The built-in locale sorts alike on every system, so the folder can move between machines.
      "--locale=C",
      "--locale-provider=builtin",
      "--builtin-locale=C.UTF-8",
    ];
    await promisify(execFile)(programIn(home, "initdb"), options, { ...account, cwd, env: SERVER_ENV });
    await rename(join(draft, PASSWORD_FILE), join(cwd, PASSWORD_FILE));
    await rename(cwd, clusterIn(folder));
  } catch (cause) {
    const message =
      `Cannot create the embedded database in ${folder}: ${messageOf(cause).trim()}\n` +
      "Set DEARLY_DATA_DIR to a folder on a local disk, or set DATABASE_URL.";
    throw new DearlyError("invalid_config", message, { cause });
  } finally {
    await rm(draft, { recursive: true, force: true });
  }
}
