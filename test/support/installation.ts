import { execFileSync } from "node:child_process";
import { chmodSync, statSync } from "node:fs";
import { join } from "node:path";
import { serverAccount } from "../../shared/store/embedded/account.js";
import { makeProject, writeFiles } from "./project.js";

/** Options for `spawn` that make a process an ordinary user's. Empty when the tests already run as one. */
export const ORDINARY_USER = serverAccount();

/** A home folder of mode 700. It belongs to `owner`, with all that is in it, once `fill` has run. */
export function privateHome(owner: { uid?: number; gid?: number }, fill?: (home: string) => void): string {
  const parent = makeProject();
  chmodSync(parent, 0o755);
  const home = join(parent, "home");
  writeFiles(home, { ".profile": "" });
  fill?.(home);
  chmodSync(home, 0o700);
  if (owner.uid !== undefined) execFileSync("chown", ["-Rh", `${owner.uid}:${owner.gid}`, home]);
  return home;
}

export const modeOf = (path: string): string => (statSync(path).mode & 0o777).toString(8);
