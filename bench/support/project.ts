import { spawn } from "node:child_process";
import { once } from "node:events";
import { appendFileSync, cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { fileURLToPath } from "node:url";
import { customerAt, type Receipt } from "./receipt.js";

const CLI = fileURLToPath(new URL("../../services/cli/main.js", import.meta.url));
const PEAK_MEMORY = new URL("./peak-memory.js", import.meta.url).href;
const ROWS_PER_WRITE = 10_000;

export interface Run {
  /** From the start of the process to its end. */
  seconds: number;
  peakMegabytes: number;
  counts: Record<string, number>;
}

/** A new project with the default set-up, which holds the receipt and an audience file. */
export class BenchProject {
  readonly dir = mkdtempSync(join(tmpdir(), "dearly-bench-"));
  readonly #env: NodeJS.ProcessEnv;

  constructor(receipt: Receipt, recipients: number, smtpUrl?: string) {
    this.#env = { PATH: process.env.PATH, HOME: process.env.HOME, SMTP_URL: smtpUrl };
    cpSync(receipt.dir, join(this.dir, "templates", "receipt"), { recursive: true });
    writeFileSync(join(this.dir, "trigger.json"), JSON.stringify(receipt.trigger));
    const audience = join(this.dir, "people.csv");
    writeFileSync(audience, "email,first_name,last_name\n");
    for (let start = 0; start < recipients; start += ROWS_PER_WRITE) {
      const length = Math.min(ROWS_PER_WRITE, recipients - start);
      appendFileSync(
        audience,
        Array.from({ length }, (_, row) => `${Object.values(customerAt(start + row)).join()}\n`).join(""),
      );
    }
  }

  /** Makes the embedded database, which happens once in a project's life. */
  async prepare(): Promise<void> {
    await this.#spawn(["sends"]);
  }

  /** Runs `dearly send` or `dearly preflight` on the whole audience, as a user would. */
  async run(command: "send" | "preflight"): Promise<Run> {
    const startedAt = performance.now();
    const output = await this.#spawn([command, "receipt", "--to", "people.csv", "--data", "trigger.json", "--json"]);
    return {
      seconds: (performance.now() - startedAt) / 1000,
      peakMegabytes: Number(readFileSync(join(this.dir, "peak-memory"), "utf8")) / 1e6,
      counts: (JSON.parse(output) as Pick<Run, "counts">).counts,
    };
  }

  remove(): void {
    rmSync(this.dir, { recursive: true, force: true, maxRetries: 20 });
  }

  async #spawn(args: string[]): Promise<string> {
    const child = spawn(process.execPath, ["--import", PEAK_MEMORY, CLI, ...args], { cwd: this.dir, env: this.#env });
    const [output, errors] = await Promise.all([text(child.stdout), text(child.stderr), once(child, "exit")]);
    if (child.exitCode !== 0) throw new Error(`dearly ${args.join(" ")} failed:\n${errors}${output}`);
    return output;
  }
}
