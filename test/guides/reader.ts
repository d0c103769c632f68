import { appendFileSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { runHere } from "../cli/harness.js";
import { CHECKOUT, type CliResult, type RunningCli, spawnCli, spawnProgram } from "../support/cli.js";
import { writeFiles } from "../support/project.js";

const BLOCK = /(?:^(Create|Replace|Add to) `(\S+)`:\n\n)?^```(\w+)\n(.*?)^```/gms;
const squeezed = (text: string) => text.replace(/[ \t]+/g, " ").trim();

/**
 * Does what a guide says, as its reader would. A block after "Create `FILE`:", "Replace" or "Add to" is written, an `sh`
 * block is run, and each line of a `text` block must be in what that printed, where "…" stands for anything.
 */
export class Reader {
  /** What the last `sh` block printed. */
  output = "";
  /** The API key that was made last. */
  key = "";
  #send = "";
  #service: RunningCli | undefined;

  constructor(
    readonly cwd: string,
    readonly env: Record<string, string>,
    /** What takes the place of the guides' hosts, so that nothing leaves this machine. */
    readonly standIns: Record<string, string>,
  ) {}

  /** Each call of the result reads on, and stops before the heading that it is given or at the end. */
  open(guide: string): (heading?: string) => Promise<void> {
    let rest = readFileSync(join(CHECKOUT, "docs/guides", guide), "utf8");
    for (const [written, local] of Object.entries(this.standIns)) rest = rest.replaceAll(written, local);
    return async (heading) => {
      const end = heading ? rest.indexOf(`\n## ${heading}\n`) : rest.length;
      expect(end, `${guide} has no heading "${heading}" ahead`).toBeGreaterThan(0);
      const part = rest.slice(0, end);
      rest = rest.slice(end);
      for (const [, verb, path, language, code] of part.matchAll(BLOCK)) {
        if (verb === "Add to") appendFileSync(join(this.cwd, path), code);
        else if (verb) writeFiles(this.cwd, { [path]: code });
        else if (language === "sh") await this.run(code);
        else if (language === "text") this.#expectPrinted(code);
        else throw new Error(`${guide} does not say what to do with:\n${code}`);
      }
    };
  }

  /** Each line must exit with 0, unless it ends with "# exits N". */
  async run(script: string): Promise<void> {
    this.output = "";
    for (const line of script.replaceAll("\\\n", "").trim().split("\n")) {
      const [command, status = 0] = line.replace(/\bSEND\b/, this.#send).split(" # exits ");
      const result = await this.#execute(command);
      const printed = result.stdout + result.stderr;
      expect(result.status, `${line}\n${printed}`).toBe(Number(status));
      this.output += printed;
      if (command.startsWith("dearly send ")) this.#send = /^Send (\w+) /m.exec(printed)[1];
      if (command.startsWith("dearly keys create ")) this.key = result.stdout.trim();
    }
  }

  /** Presses Ctrl-C in the second terminal. */
  async stopService(): Promise<void> {
    await this.#service?.stop("SIGINT");
    this.#service = undefined;
  }

  async #execute(line: string): Promise<CliResult> {
    const { cwd, env } = this;
    if (!line.startsWith("dearly "))
      return spawnProgram("sh", ["-c", line], { cwd, env: { ...env, DEARLY_KEY: this.key } }).exited;

    const [command, file] = line.split(" > ");
    const [, ...args] = [...command.matchAll(/"(.*?)"|\S+/g)].map(([word, quoted]) => quoted ?? word);
    if (args[0] === "start" || args[0] === "worker") {
      this.#service ??= spawnCli(args, { cwd, env });
      if (args[0] === "start") await this.#service.waitForOutput(/Dearly is running/);
      return { status: 0, stdout: "", stderr: "" };
    }
    const result = await runHere(args, { cwd, env });
    if (file) writeFiles(cwd, { [file]: result.stdout });
    return result;
  }

  #expectPrinted(lines: string): void {
    for (const part of lines.split(/[\n…]/)) expect(squeezed(this.output)).toContain(squeezed(part));
  }
}
