// Installs dependencies when they are absent or older than the lock file, so a fresh clone needs one command.
import { spawnSync } from "node:child_process";
import { statSync } from "node:fs";

const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

if (changedAt("node_modules/.package-lock.json") < changedAt("package-lock.json")) {
  console.log("Installing dependencies");
  // A few indirect ones ask for Node 22 and work on 20, which the tests show, so their warnings are left out.
  // Under "npm install --global", this would inherit that flag and refuse to run.
  const command = "npm ci --include=dev --ignore-scripts --global=false --loglevel=error";
  process.exitCode = spawnSync(command, { shell: true, stdio: "inherit" }).status ?? 1;
}
