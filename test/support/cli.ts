import { type ChildProcess, spawn, type SpawnOptions } from "node:child_process";
import { fileURLToPath } from "node:url";
import { waitFor } from "./wait.js";

export const CHECKOUT = fileURLToPath(new URL("../..", import.meta.url));
export const CLI = fileURLToPath(new URL("../../dist/services/cli/main.js", import.meta.url));

export interface CliOptions extends Pick<SpawnOptions, "cwd" | "uid" | "gid" | "detached"> {
  /** Added to an environment that holds none of Dearly's variables. */
  env?: Record<string, string | undefined>;
  /** Written to standard input. */
  input?: string | Uint8Array;
}

export interface CliResult {
  /** Null when a signal ended the process. */
  status: number | null;
  stdout: string;
  stderr: string;
}

export interface RunningCli {
  child: ChildProcess;
  /** What it has printed so far. */
  output: { stdout: string; stderr: string };
  exited: Promise<CliResult>;
  /** Waits until either stream matches, and fails if the process ends first. */
  waitForOutput(pattern: RegExp): Promise<RegExpExecArray>;
  stop(signal?: NodeJS.Signals): Promise<CliResult>;
}

/** Nothing else of the caller's environment, so that a test gives the same result on every machine. */
export function bareEnvironment(more: CliOptions["env"] = {}): Record<string, string | undefined> {
  const { PATH, HOME, TMPDIR } = process.env;
  return { PATH, HOME, TMPDIR, ...more };
}

/** Starts any program, and collects what it prints. */
export function spawnProgram(program: string, args: string[], { env, input, ...options }: CliOptions = {}): RunningCli {
  const child = spawn(program, args, { ...options, env: bareEnvironment(env) });
  const output = { stdout: "", stderr: "" };
  child.stdout.setEncoding("utf8").on("data", (text) => (output.stdout += text));
  child.stderr.setEncoding("utf8").on("data", (text) => (output.stderr += text));
  // A command that refuses its arguments ends without reading its input.
  child.stdin.on("error", () => undefined).end(input);

  let running = true;
  const exited = new Promise<CliResult>((resolve, reject) => {
    child.on("error", reject).on("close", (status) => {
      running = false;
      resolve({ status, ...output });
    });
  });
  return {
    child,
    output,
    exited,
    async waitForOutput(pattern) {
      const find = () => pattern.exec(output.stdout) ?? pattern.exec(output.stderr);
      await waitFor(() => find() ?? !running);
      const match = find();
      if (!match) throw new Error(`The process ended without printing ${pattern}:\n${output.stdout}${output.stderr}`);
      return match;
    },
    stop(signal = "SIGTERM") {
      child.kill(signal);
      return exited;
    },
  };
}

/** Starts the built `dearly` command. */
export const spawnCli = (args: string[], options?: CliOptions): RunningCli =>
  spawnProgram(process.execPath, [CLI, ...args], options);

/** Runs the built `dearly` command to its end. */
export const runCli = (args: string[], options?: CliOptions): Promise<CliResult> => spawnCli(args, options).exited;
