import { spawn } from "node:child_process";
import { once } from "node:events";
import { appendFileSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { text } from "node:stream/consumers";
import { customerAt, type Receipt } from "./receipt.js";
import { CLI } from "./server.js";

const PEAK_MEMORY = new URL("./peak-memory.js", import.meta.url).href;
/** Starts the campaign that sends the receipt. */
export const EVENT = "purchased";
const ROWS_PER_WRITE = 10_000;

export interface Run {
  /** From the start of the process to its end. */
  seconds: number;
  peakMegabytes: number;
  counts: Record<string, number>;
}

/** A new project with the default set-up, which holds the receipt, a campaign that sends it, and an audience file. */
export class BenchProject {
  readonly dir = mkdtempSync(join(tmpdir(), "dearly-bench-"));
  readonly #env = { PATH: process.env.PATH, HOME: process.env.HOME };

  /** `smtp` holds the provider's settings. */
  constructor(
    receipt: Receipt,
    readonly recipients: number,
    smtp?: object,
  ) {
    if (smtp) this.write("dearly.yaml", JSON.stringify({ providers: { smtp: { type: "smtp", ...smtp } } }));
    for (const file of ["template.yaml", "email.mjml"]) {
      const source = readFileSync(join(receipt.dir, file), "utf8");
      this.write(`templates/receipt/${file}`, source);
      this.write(`templates/event-receipt/${file}`, source.replaceAll("trigger.", "event."));
    }
    this.write("campaigns/receipts.yaml", `trigger: { event: ${EVENT} }\nsteps: [{ send: event-receipt }]\n`);
    this.write("trigger.json", JSON.stringify(receipt.trigger));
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

  write(path: string, content: string): void {
    mkdirSync(dirname(join(this.dir, path)), { recursive: true });
    writeFileSync(join(this.dir, path), content);
  }

  /** Makes the embedded database, which happens once in a project's life. */
  async prepare(): Promise<void> {
    await this.command(["sends"]);
  }

  /** Runs a command on the whole audience, as a user would. */
  async run(command: "send" | "preflight" | "diff", ...flags: string[]): Promise<Run> {
    const startedAt = performance.now();
    const output = await this.command([
      command,
      "receipt",
      "--to",
      "people.csv",
      "--data",
      "trigger.json",
      "--json",
      ...flags,
    ]);
    return {
      seconds: (performance.now() - startedAt) / 1000,
      peakMegabytes: Number(readFileSync(join(this.dir, "peak-memory"), "utf8")) / 1e6,
      counts: (JSON.parse(output) as Pick<Run, "counts">).counts,
    };
  }

  remove(): void {
    rmSync(this.dir, { recursive: true, force: true, maxRetries: 20 });
  }

  /** Runs any command, and gives what it prints. */
  async command(args: string[]): Promise<string> {
    const child = spawn(process.execPath, ["--import", PEAK_MEMORY, CLI, ...args], { cwd: this.dir, env: this.#env });
    const [output, errors] = await Promise.all([text(child.stdout), text(child.stderr), once(child, "exit")]);
    if (child.exitCode !== 0) throw new Error(`dearly ${args.join(" ")} failed:\n${errors}${output}`);
    return output;
  }
}
