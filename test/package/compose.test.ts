import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { parse } from "yaml";
import { runHere } from "../cli/harness.js";
import { NOTE } from "../cli/projects.js";
import { CHECKOUT, spawnCli, spawnProgram } from "../support/cli.js";
import { needs } from "../support/needs.js";
import { freePort } from "../support/ports.js";
import { startPostgres } from "../support/postgres.js";
import { makeProject } from "../support/project.js";
import { hasRedis, startRedis } from "../support/redis.js";
import { startSmtp } from "../support/smtp.js";
import { waitFor } from "../support/wait.js";

// Each test starts several processes.
vi.setConfig({ testTimeout: 240_000 });

const COMPOSE = readFileSync(join(CHECKOUT, "docker-compose.yml"), "utf8");

/** The file's services, with variables filled in as Compose does it. */
function servicesWith(variables: Record<string, string>) {
  const text = COMPOSE.replace(/\$\{(\w+):([-?])([^}]*)\}/g, (_, name, operator, rest) => {
    if (operator === "?" && !variables[name]) throw new Error(`${name}: ${rest}`);
    return variables[name] ?? rest;
  });
  return parse(text, { merge: true }).services;
}

test("the compose file has no secret of its own, checks every service, and listens on this machine only", () => {
  expect(() => servicesWith({ DEARLY_API_KEY: "k" })).toThrow("POSTGRES_PASSWORD");
  expect(() => servicesWith({ POSTGRES_PASSWORD: "p" })).toThrow("DEARLY_API_KEY");
  for (const { healthcheck, ports = [] } of Object.values<{ healthcheck; ports? }>(
    servicesWith({ POSTGRES_PASSWORD: "p", DEARLY_API_KEY: "k" }),
  )) {
    expect(healthcheck.test[0]).toBe("CMD");
    for (const port of ports) expect(port).toMatch(/^127\.0\.0\.1:/);
  }
});

describe.runIf(needs("redis-server", hasRedis, "the compose file's topology"))("as plain processes", () => {
  test("its API and two workers become healthy, and send a pushed template", async () => {
    const key = "a-long-random-key-for-this-test";
    const services = servicesWith({ POSTGRES_PASSWORD: "p", DEARLY_API_KEY: key });
    const redisOptions = [...services.redis.command.slice(1), "--dir", makeProject()];
    const [postgres, redis, smtp] = await Promise.all([startPostgres(), startRedis(redisOptions), startSmtp()]);
    onTestFinished(async () => void (await Promise.all([postgres.stop(), redis.stop(), smtp.stop()])));

    /** Loopback ports stand in for the containers' names. */
    async function launch({ command, environment, healthcheck }) {
      const port = String(await freePort());
      const local = (text: string) =>
        text
          .replace("postgres://dearly:p@postgres:5432/dearly", postgres.url)
          .replace("redis://redis:6379", redis.url)
          .replace("smtp://mailpit:1025", smtp.url)
          .replace(/(?<!localhost:)\b3700\b/, port);
      const env = {
        PORT: port,
        ...Object.fromEntries(Object.entries(environment).map(([name, value]) => [name, local(String(value))])),
      };
      const running = spawnCli(command.map(local), { cwd: makeProject(), env });
      onTestFinished(() => void running.child.kill("SIGKILL"));
      const health = async () =>
        (await spawnProgram(process.execPath, healthcheck.test.slice(2).map(local)).exited).status;
      await running.waitForOutput(/is running|worker has started/);
      expect(await health()).toBe(0);
      return { running, health, env, url: `http://127.0.0.1:${port}` };
    }
    const [api, ...workers] = await Promise.all([services.api, services.worker, services.worker].map(launch));
    expect((await runHere(["push"], { cwd: makeProject(NOTE), env: api!.env })).status).toBe(0);

    const to = Array.from({ length: 40 }, (_, n) => ({ email: `p${n}@example.com`, first_name: `P${n}` }));
    const headers = { authorization: `Bearer ${key}`, "content-type": "application/json" };
    const call = async (path: string, body?: object) =>
      (
        await fetch(`${api!.url}/v1${path}`, {
          method: body ? "POST" : "GET",
          headers,
          body: body && JSON.stringify(body),
        })
      ).json();
    expect((await call("/queue")).workers).toBe(2);
    const { id } = await call("/sends", { template: "note", to });
    await waitFor(async () => (await call(`/sends/${id}`)).state === "done");
    expect(smtp.received.flatMap((mail) => mail.to).sort()).toEqual(to.map(({ email }) => email).sort());

    const ended = await Promise.all([api!, ...workers].map(({ running }) => running.stop()));
    for (const { status, stdout, stderr } of ended) {
      expect(status).toBe(0);
      expect(stdout + stderr).not.toMatch(new RegExp(`${key}|#token=`));
    }
    expect(await api!.health()).not.toBe(0);
  });
});
