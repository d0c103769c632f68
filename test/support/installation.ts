import { execFileSync, spawnSync } from "node:child_process";
import { chmodSync, copyFileSync, existsSync, linkSync, mkdirSync, readdirSync, readFileSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { serverAccount } from "../../shared/store/embedded/account.js";
import { CHECKOUT } from "./cli.js";
import { makeProject, writeFiles } from "./project.js";

/** Options for `spawn` that make a process an ordinary user's. Empty when the tests already run as one. */
export const ORDINARY_USER = serverAccount();

/** A temporary folder that the ordinary user can reach, which root's own TMPDIR may not be. */
function openFolder(): string {
  const isReachable = spawnSync("test", ["-x", tmpdir()], { ...ORDINARY_USER, cwd: "/" }).status === 0;
  const folder = makeProject({}, isReachable ? tmpdir() : "/tmp");
  chmodSync(folder, 0o755);
  return folder;
}

/** A home folder of mode 700. It belongs to `owner`, with all that is in it, once `fill` has run. */
export function privateHome(owner: { uid?: number; gid?: number }, fill?: (home: string) => void): string {
  const home = join(openFolder(), "home");
  writeFiles(home, { ".profile": "" });
  fill?.(home);
  chmodSync(home, 0o700);
  if (owner.uid !== undefined) execFileSync("chown", ["-Rh", `${owner.uid}:${owner.gid}`, home]);
  return home;
}

export const modeOf = (path: string): string => (statSync(path).mode & 0o777).toString(8);

// Each test file's folders are removed at its end, and the next file in this process makes these anew.
let node: string | undefined;

/** Node where every user can run it. A version manager keeps it in its owner's home. */
export function sharedNode(): string {
  if (!node || !existsSync(node)) shareFile(process.execPath, (node = join(openFolder(), "node")));
  return node;
}

let main: string | undefined;

/** The dearly command where every user can run it, with only the packages that an installation has. */
export function sharedCli(): string {
  if (main && existsSync(main)) return main;
  const read = (file: string) => JSON.parse(readFileSync(join(CHECKOUT, file), "utf8"));
  const packages = Object.entries<{ dev?: true }>(read("package-lock.json").packages)
    .filter(([path, { dev }]) => !dev && path.lastIndexOf("node_modules/") === 0)
    .map(([path]) => path);
  const parts = [...read("package.json").files, ...packages].filter((part) => existsSync(join(CHECKOUT, part)));

  const folder = openFolder();
  const umask = process.umask(0o022);
  for (const part of parts) shareFolder(join(CHECKOUT, part), join(folder, part));
  process.umask(umask);
  shareFile(join(CHECKOUT, "package.json"), join(folder, "package.json"));
  return (main = join(folder, "dist/services/cli/main.js"));
}

/** Types, source maps and notes are most of the files in packages, and nothing runs them. */
const NEVER_RUN = /\.(d\.[cm]?ts|map|md)$/;

function shareFolder(from: string, to: string): void {
  mkdirSync(to, { recursive: true });
  for (const entry of readdirSync(from, { withFileTypes: true })) {
    if (entry.isDirectory()) shareFolder(join(from, entry.name), join(to, entry.name));
    else if (entry.isFile() && !NEVER_RUN.test(entry.name)) shareFile(join(from, entry.name), join(to, entry.name));
  }
}

function shareFile(from: string, to: string): void {
  try {
    if (statSync(from).mode & 0o004) return linkSync(from, to);
  } catch {
    // It is on another disk, or belongs to another user.
  }
  copyFileSync(from, to);
  chmodSync(to, 0o755);
}
