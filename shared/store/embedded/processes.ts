import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, statSync } from "node:fs";
import { codeOf } from "../../core/errors.js";

/** Tells a folder from a copy of it, and stays the same when the folder is renamed. */
export function folderIdentity(folder: string): string {
  const { dev, ino } = statSync(folder, { bigint: true });
  return `${dev}-${ino}`;
}

export function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === "EPERM";
  }
}

/** Whether a live process has `mark` in its command line. An id alone says little, since ids are used again. */
export function runsWith(pid: number, mark: string): boolean {
  return isRunning(pid) && commandLineOf(pid).includes(mark);
}

function commandLineOf(pid: number): string {
  if (existsSync("/proc/self/cmdline")) {
    try {
      return readFileSync(`/proc/${pid}/cmdline`, "utf8");
    } catch {
      return "";
    }
  }
  const { stdout } =
    process.platform === "win32"
      ? spawnSync("powershell", ["-Command", `(Get-CimInstance Win32_Process -Filter ProcessId=${pid}).CommandLine`])
      : spawnSync("ps", ["-ww", "-o", "args=", "-p", String(pid)]);
  return String(stdout);
}
