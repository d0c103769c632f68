import { execFile } from "node:child_process";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { codeOf, DearlyError, messageOf } from "../../shared/core/errors.js";
import { listTemplateNames, readTemplateSource } from "../../shared/message/source.js";
import type { TemplateSource } from "../../shared/message/types.js";
import { withTidying } from "./signals.js";

/**
 * Those of the templates that a commit has, with the layouts and snippets of that commit. The repository is left as it is.
 */
export async function readTemplatesAt(
  templatesDir: string,
  names: readonly string[],
  ref: string,
): Promise<TemplateSource[]> {
  const folder = await mkdtemp(join(tmpdir(), "dearly-diff-"));
  // A checkout through an index of our own has the line ends and links that the working files have.
  const env = { ...process.env, GIT_INDEX_FILE: join(folder, "index"), GIT_LFS_SKIP_SMUDGE: "1" };

  async function git(args: string[], explain: (detail: string) => string): Promise<string> {
    try {
      const options = { cwd: templatesDir, env };
      const { stdout } = await promisify(execFile)("git", ["-c", "core.splitIndex=false", ...args], options);
      return stdout.replace(/\r?\n$/, "");
    } catch (cause) {
      const detail = messageOf(cause).trim().split("\n").slice(1).join(" ");
      const message =
        codeOf(cause) === "ENOENT" ? `Reading ${ref} needs git, which is not installed.` : explain(detail);
      throw new DearlyError("invalid_input", message, { cause });
    }
  }

  async function read(): Promise<TemplateSource[]> {
    const prefix = await git(
      ["rev-parse", "--show-prefix"],
      (detail) => `${JSON.stringify(ref)} is no version number, and git cannot read ${templatesDir}: ${detail}`,
    );
    const commit = await git(
      ["rev-parse", "--verify", "--quiet", "--end-of-options", `${ref}^{commit}`],
      () => `${JSON.stringify(ref)} is neither a version number nor a git ref. In a shallow clone, fetch it first.`,
    );
    const cannotRead = (detail: string): string => `Cannot read ${ref} from git: ${detail}`;
    await git(["read-tree", commit], cannotRead);
    await git(["checkout-index", "--all", `--prefix=${join(folder, "files")}/`], cannotRead);
    const then = join(folder, "files", prefix);
    const sources: TemplateSource[] = [];
    for (const name of await listTemplateNames(then))
      if (names.includes(name)) sources.push(await readTemplateSource(then, name));
    return sources;
  }
  return withTidying(read, () => rm(folder, { recursive: true, force: true }));
}
