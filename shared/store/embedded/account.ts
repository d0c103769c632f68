import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { lchown, readdir, stat } from "node:fs/promises";
import { join } from "node:path";
import { DearlyError } from "../../core/errors.js";

/** Whom PostgreSQL runs as, in the form that `spawn` takes. Empty for the current user. */
export interface Account {
  uid?: number;
  gid?: number;
}

const WORKING_FOLDER = "/proc/self/cwd";

export const isRoot = (): boolean => process.geteuid?.() === 0;

/** PostgreSQL refuses to run as root, so root lends it the unprivileged account that every Unix has. */
export function serverAccount(): Account {
  if (!isRoot()) return {};
  try {
    // macOS prints this account's ids unsigned, and `spawn` wants them signed.
    const id = (flag: string): number => Number(execFileSync("id", [flag, "nobody"], { stdio: "pipe" })) | 0;
    return { uid: id("-u"), gid: id("-g") };
  } catch (cause) {
    const message =
      'PostgreSQL cannot run as root, and this system has no "nobody" account to run it as. ' +
      "Run Dearly as an ordinary user, or set DATABASE_URL.";
    throw new DearlyError("invalid_config", message, { cause });
  }
}

/**
 * Whether the server's account gets into its folder without passing through the folders above. A child enters its
 * working folder before it gives up root, and Linux has a name for that folder which skips the way there.
 */
export const entersDirectly = (): boolean => isRoot() && existsSync(WORKING_FOLDER);

/** What a child that starts in `folder` should call it. */
export const nameFromInside = (folder: string): string => (entersDirectly() ? WORKING_FOLDER : folder);

/** Gives a folder to the server's account. One that root copied or restored belongs to root until then. */
export async function handOver(folder: string, { uid, gid }: Account): Promise<void> {
  if (uid === undefined || gid === undefined || ((await stat(folder)).uid | 0) === uid) return;
  const entries = await readdir(folder, { recursive: true });
  await Promise.all(entries.map((entry) => lchown(join(folder, entry), uid >>> 0, gid >>> 0)));
  // Last, so that an interrupted hand-over is done again.
  await lchown(folder, uid >>> 0, gid >>> 0);
}
