import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";

export const FIXTURES = resolve("test/package/fixtures");

/** Gives `work` a new project, and ways to run a built checkout's command line and server in it. */
export async function withProject(checkout, settings, work) {
  const cli = join(checkout, "dist/services/cli/main.js");
  const { version } = JSON.parse(readFileSync(join(checkout, "package.json"), "utf8"));
  const [dir, elsewhere] = ["project", "elsewhere"].map((name) => mkdtempSync(join(tmpdir(), `dearly-${name}-`)));
  const env = {
    PATH: process.env.PATH,
    PORT: "0",
    DEARLY_LOG_LEVEL: "error",
    DEARLY_DATA_DIR: join(dir, ".dearly"),
    ...settings,
  };
  const dearly = (...args) => execFileSync(process.execPath, [cli, ...args], { cwd: dir, env, encoding: "utf8" });

  async function withServer(command, cwd, use) {
    const options = {
      cwd,
      env: { ...env, DEARLY_PUBLIC_URL: "http://localhost:3700" },
      stdio: ["ignore", "pipe", "inherit"],
    };
    const server = spawn(process.execPath, [cli, command], options);
    const ended = once(server, "exit");
    let origin;
    for await (const line of createInterface(server.stdout)) if ((origin = /(http:\S+)\/v1/.exec(line)?.[1])) break;
    async function call(path, body, method = body ? "POST" : "GET") {
      const headers = { authorization: `Bearer ${key}`, ...(body && { "content-type": "application/json" }) };
      const answer = await fetch(`${origin}/v1${path}`, { method, headers, body: body && JSON.stringify(body) });
      if (!answer.ok) throw new Error(`${method} ${path}: ${await answer.text()}`);
      return answer.status === 204 ? undefined : answer.json();
    }
    try {
      return await use(call, origin);
    } finally {
      server.kill();
      await ended;
    }
  }

  let key;
  try {
    dearly("init");
    key = dearly("keys", "create", "dump", "--scope", "admin").trim();
    await work({ version, dir, elsewhere, env, key, dearly, withServer });
  } finally {
    for (const folder of [dir, elsewhere]) rmSync(folder, { recursive: true, force: true });
  }
}

export async function until(condition) {
  while (!(await condition())) await sleep(100);
}

export async function applyAll(call, operations) {
  const { errors } = await call("/batch", { operations });
  if (errors.length > 0) throw new Error(JSON.stringify(errors));
}

/** What the API says about all that is in the database, by path. */
export async function readAll(call) {
  const answers = {};
  const read = async (path) => (answers[path] = await call(path));
  const list = async (path) => (await read(path)).items;
  for (const path of ["/keys", "/suppressions", "/campaigns"]) await read(path);
  for (const { name } of await list("/templates")) {
    for (const { version } of await list(`/templates/${name}/versions`))
      await read(`/templates/${name}/versions/${version}`);
  }
  for (const { dearly_id: id } of await list("/people")) await read(`/people/${id}/export`);
  for (const { id } of await list("/sends")) await read(`/sends/${id}/causes`);
  for (const { id, status } of await list("/deliveries?limit=200")) {
    await read(`/deliveries/${id}`);
    if (status === "sent") await read(`/deliveries/${id}/message`);
  }
  return answers;
}
