import { execFileSync } from "node:child_process";
import { chmodSync, copyFileSync, existsSync, linkSync, mkdirSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { serverAccount } from "../../shared/store/embedded/account.js";
import { CHECKOUT } from "./cli.js";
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

let shared: [node: string, main: string] | undefined;

/** Node and Dearly where every user can run them, with only the packages that an installation has. */
export function sharedInstallation(): [node: string, main: string] {
  if (shared) return shared;
  const read = (file: string) => JSON.parse(readFileSync(join(CHECKOUT, file), "utf8"));
  const packages = Object.entries<{ dev?: true }>(read("package-lock.json").packages)
    .filter(([path, { dev }]) => !dev && path.lastIndexOf("node_modules/") === 0)
    .map(([path]) => path);
  const parts = [...read("package.json").files, ...packages].filter((part) => existsSync(join(CHECKOUT, part)));

  const folder = makeProject();
  chmodSync(folder, 0o755);
  for (const part of parts) linkFolder(join(CHECKOUT, part), join(folder, part));
  linkFile(join(CHECKOUT, "package.json"), join(folder, "package.json"));
  linkFile(process.execPath, join(folder, "node"));
  return (shared = [join(folder, "node"), join(folder, "dist/services/cli/main.js")]);
}

function linkFolder(from: string, to: string): void {
  mkdirSync(to, { recursive: true });
  for (const entry of readdirSync(from, { withFileTypes: true })) {
    if (entry.isDirectory()) linkFolder(join(from, entry.name), join(to, entry.name));
    else if (entry.isFile()) linkFile(join(from, entry.name), join(to, entry.name));
  }
}

function linkFile(from: string, to: string): void {
  try {
    linkSync(from, to);
  } catch {
    // It is on another disk, or belongs to another user.
    copyFileSync(from, to);
  }
}
