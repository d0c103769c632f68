import { fork, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { BaselineTask } from "./baseline-process.js";

/** Runs a baseline in a process of its own, on a new Redis, and gives the seconds that it took. */
export async function runBaseline(task: Omit<BaselineTask, "redisSocket">): Promise<number> {
  const dir = mkdtempSync(join(tmpdir(), "dearly-bench-"));
  const redisSocket = join(dir, "redis.sock");
  const redis = spawn("redis-server", [
    "--port",
    "0",
    "--unixsocket",
    redisSocket,
    "--dir",
    dir,
    "--appendonly",
    "yes",
  ]);
  await new Promise((resolve, reject) => {
    redis.stdout.on("data", (chunk) => /ready to accept/i.test(String(chunk)) && resolve(undefined));
    redis.on("error", (cause) => reject(new Error("The baselines need redis-server on the PATH", { cause })));
  });

  try {
    const child = fork(new URL("./baseline-process.js", import.meta.url), [JSON.stringify({ ...task, redisSocket })]);
    let seconds: number | undefined;
    child.on("message", (message: number) => (seconds = message));
    await once(child, "close");
    if (seconds === undefined) throw new Error(`The ${task.baseline} baseline failed`);
    return seconds;
  } finally {
    redis.kill("SIGKILL");
    await once(redis, "exit");
    rmSync(dir, { recursive: true });
  }
}
