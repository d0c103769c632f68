import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";

const made: string[] = [];

export function removeProjects(): void {
  for (const dir of made.splice(0)) rmSync(dir, { recursive: true, force: true, maxRetries: 5 });
}

/** Writes files below a folder, by their relative paths. */
export function writeFiles(dir: string, files: Record<string, string | Uint8Array>): void {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(dir, path)), { recursive: true });
    writeFileSync(join(dir, path), content);
  }
}

/** A temporary folder that holds these files, and is removed when the test file ends. */
export function makeProject(files: Record<string, string | Uint8Array> = {}, parent = tmpdir()): string {
  const dir = realpathSync(mkdtempSync(join(parent, "dearly-test-")));
  made.push(dir);
  writeFiles(dir, files);
  return dir;
}
