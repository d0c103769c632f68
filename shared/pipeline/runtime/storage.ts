import { statfs } from "node:fs/promises";
import { dirname } from "node:path";
import type { Project } from "../../config/project.js";
import { diskFull, NEEDS_UTF8, readOnly, serverFault } from "../../store/faults.js";
import { isDurable, isReadOnly, tryDisk } from "../../store/runtime/server-state.js";
import { findPlacement, isTooOld, LEAST_VERSION } from "../../store/schema.js";
import type { Dearly } from "./open.js";

export { isTransientError, serverFault } from "../../store/faults.js";

const MIB = 1024 * 1024;
/** The server's log grows 16 MiB at a time, and the server stops if it cannot. */
export const DISK_BYTES = { full: 32 * MIB, low: 256 * MIB };

/** Rejects unless the database answers and has room for a write. */
export async function checkWritable({ db, project }: Dearly): Promise<void> {
  try {
    if (await isReadOnly(db)) throw readOnly();
    await tryDisk(db);
  } catch (error) {
    throw await explainFault(project, error);
  }
}

/** For an error of the database or its start. The embedded server cannot say that its disk is full once it is down. */
export async function explainFault(project: Project, error: unknown): Promise<unknown> {
  return (await freeBytes(project)) < DISK_BYTES.full
    ? diskFull(project.dataDir, error)
    : (serverFault(error) ?? error);
}

/** The server's version, and what about it will cause trouble. */
export async function inspectDatabase({ db, project }: Dearly): Promise<{ version: string; warnings: string[] }> {
  const placement = await findPlacement(db);
  const { version, encoding, schema, installedIn } = placement;
  const copies = installedIn.filter((name) => name !== schema);
  const free = await freeBytes(project);
  const warnings = [
    !(await isDurable(db)) && "Turn on fsync and synchronous_commit, or a power cut can lose or repeat messages.",
    isTooOld(placement) && `Dearly needs version ${LEAST_VERSION} or later.`,
    encoding !== "UTF8" && `Its encoding is ${encoding}, and Dearly needs UTF8. ${NEEDS_UTF8}`,
    copies.length > 0 &&
      `The schema ${copies.join(" and ")} has a second set of Dearly's tables, which is not in use. ` +
        "Copy any unsubscribes and suppressions out of it, and drop those tables.",
    free < DISK_BYTES.low && `The disk of ${project.dataDir} has only ${Math.floor(free / MIB)} MiB free.`,
  ];
  return { version, warnings: warnings.filter((warning) => warning !== false) };
}

/** Only the embedded server's disk can be seen from here. */
export async function freeBytes({ databaseUrl, dataDir }: Project): Promise<number> {
  if (databaseUrl) return Infinity;
  const disk = await statfs(dataDir)
    .catch(() => statfs(dirname(dataDir)))
    .catch(() => undefined);
  return disk?.blocks ? disk.bavail * disk.bsize : Infinity;
}
