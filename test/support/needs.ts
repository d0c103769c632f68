import { accessSync, constants } from "node:fs";
import { delimiter, join } from "node:path";

/** The path of the first of these programs that is installed. */
export function findProgram(...names: string[]): string | undefined {
  // Debian keeps servers in /usr/sbin, which is on no ordinary user's path.
  const folders = [...(process.env.PATH ?? "").split(delimiter), "/usr/sbin"];
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find(isExecutable);
}

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

/**
 * For `describe.runIf(needs("redis-server", hasRedis, "the pipeline on Redis"))`. When the thing is absent, it says
 * which suite is skipped. Under CI=true, nothing may be skipped.
 */
export function needs(thing: string, present: unknown, suite: string): boolean {
  if (present) return true;
  if (process.env.CI === "true") throw new Error(`${thing} is needed to test ${suite}, and CI skips nothing`);
  process.stderr.write(`Skipping ${suite}: it needs ${thing}.\n`);
  return false;
}
