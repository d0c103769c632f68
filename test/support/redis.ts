import { spawn } from "node:child_process";
import { once } from "node:events";
import { tmpdir } from "node:os";
import { Redis } from "ioredis";
import { findProgram } from "./needs.js";
import { freePort } from "./ports.js";

export interface TestRedis {
  url: string;
  flush(): Promise<void>;
  /** Kills the server, and starts an empty one at the same address. */
  restart(): Promise<void>;
  /** Runs one command. */
  call(command: string, ...args: (string | number)[]): Promise<unknown>;
  stop(): Promise<void>;
}

export const hasRedis = findProgram("redis-server") !== undefined;

async function launch(port: number, more: string[]): Promise<() => Promise<void>> {
  const options = ["--port", String(port), "--bind", "127.0.0.1", "--save", "", "--dbfilename", `none-${port}.rdb`];
  const server = spawn("redis-server", [...options, ...more], { cwd: tmpdir(), stdio: ["ignore", "pipe", "inherit"] });
  const ended = once(server, "exit");
  const kill = () => server.kill("SIGKILL");
  process.on("exit", kill);

  let output = "";
  await new Promise<void>((resolve, reject) => {
    server.stdout.on("data", (chunk) => /ready to accept connections/i.test((output += chunk)) && resolve());
    ended.then(() => reject(new Error(`redis-server did not start:\n${output}`)), reject);
  });
  return async () => {
    process.off("exit", kill);
    kill();
    await ended;
  };
}

/** A Redis server of its own, on a free loopback port. By default, it keeps nothing on disk. */
export async function startRedis(options: string[] = []): Promise<TestRedis> {
  const port = await freePort();
  const url = `redis://127.0.0.1:${port}`;
  let kill = await launch(port, options);
  function call(command: string, ...args: (string | number)[]): Promise<unknown> {
    const client = new Redis(url);
    return client.call(command, ...args).finally(() => client.disconnect());
  }
  return {
    url,
    call,
    flush: async () => void (await call("flushall")),
    async restart() {
      await kill();
      kill = await launch(port, options);
    },
    stop: () => kill(),
  };
}
