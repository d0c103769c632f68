import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { Pool } from "undici";

export const CLI = fileURLToPath(new URL("../../services/cli/main.js", import.meta.url));
export const API_KEY = "a-key-for-benchmarks-on-loopback-only";

export interface BenchServer {
  url: string;
  /** A GET, or with a body a POST. It throws unless the answer is 2xx. Text is sent as a file. */
  call(path: string, body?: object | string): Promise<string>;
  stop(): Promise<unknown>;
}

/** Runs `dearly start` or `dearly serve` in a project, on a free loopback port. */
export async function startServer(command: "start" | "serve", dir: string): Promise<BenchServer> {
  const child = spawn(process.execPath, [...process.execArgv, CLI, command], {
    cwd: dir,
    env: { PATH: process.env.PATH, PORT: "0", DEARLY_API_KEY: API_KEY, DEARLY_LOG_LEVEL: "warn" },
    stdio: ["ignore", "pipe", "inherit"],
  });
  const exited = once(child, "exit");
  for await (const line of createInterface(child.stdout)) {
    const url = /(http:\S+)\/v1,/.exec(line)?.[1];
    if (!url) continue;
    const pool = new Pool(url, { headersTimeout: 0 });
    return {
      url,
      call: (path, body) => call(pool, path, body),
      stop: () => pool.close().then(() => (child.kill(), exited)),
    };
  }
  throw new Error("The server ended before it listened");
}

async function call(pool: Pool, path: string, body: object | string | undefined): Promise<string> {
  const type = typeof body === "string" ? "text/csv" : "application/json";
  const answer = await pool.request({
    path,
    method: body ? "POST" : "GET",
    headers: { authorization: `Bearer ${API_KEY}`, ...(body && { "content-type": type }) },
    body: typeof body === "object" ? JSON.stringify(body) : body,
  });
  const text = await answer.body.text();
  if (answer.statusCode >= 300) throw new Error(`${path} answered ${answer.statusCode}: ${text}`);
  return text;
}
