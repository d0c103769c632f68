import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync } from "node:fs";
import { Agent, request } from "node:http";
import { type AddressInfo, createServer } from "node:net";
import { describe, expect, onTestFinished, test } from "vitest";
import { CLI, runCli, spawnCli } from "../support/cli.js";
import { findProgram, needs } from "../support/needs.js";
import { makeProject } from "../support/project.js";
import { waitFor } from "../support/wait.js";
import { useServers } from "./harness.js";
import { crowd, NOTE } from "./projects.js";

const servers = useServers();
const hasScript = process.platform === "linux" && findProgram("script");

describe.runIf(needs("util-linux's script", hasScript, "send at a terminal"))("at a terminal", () => {
  async function sendAndAnswer(answer: string, whileSending = async (_screen: () => string) => {}) {
    const { cwd, env } = await servers.newProject(NOTE);
    const command = 'exec "$NODE" "$DEARLY" send note --to people.csv';
    const terminal = spawn("script", ["-qec", command, "/dev/null"], {
      cwd,
      env: { ...env, PATH: process.env.PATH, NODE: process.execPath, DEARLY: CLI, NO_COLOR: "1" },
    });
    onTestFinished(() => void terminal.kill());
    const ended = once(terminal, "close");
    let screen = "";
    terminal.stdout.setEncoding("utf8").on("data", (text) => (screen += text));

    await waitFor(() => screen.includes("Send 2 messages? [y/N]"));
    expect(screen).toContain("1 × missing_data at customer.first_name");
    expect(servers.smtp.received).toEqual([]);
    terminal.stdin.write(answer);
    await whileSending(() => screen);
    return { status: (await ended)[0], screen };
  }

  test("send shows the preflight, and a plain Enter is a no", async () => {
    expect(await sendAndAnswer("\r")).toMatchObject({ status: 1, screen: expect.stringContaining("Nothing was sent") });
    expect(servers.smtp.received).toEqual([]);
  });

  test("after a yes, it shows a progress bar", async () => {
    const { screen } = await sendAndAnswer("y\r", async (current) => {
      servers.smtp.onStep = async ({ stage }) => {
        if (stage === "body") await waitFor(() => /Sending [━─]+ \d of 3/.test(current()));
      };
    });
    expect(screen).toMatch(/Sending [━─]+ \d of 3[^]*2 sent · 1 failed/);
  });
});

test("output into a pipe has no colour, on a CI server too", async () => {
  const cwd = makeProject(NOTE);
  const { stdout, stderr } = await runCli(["preview", "note"], { cwd, env: { CI: "true", TERM: "xterm" } });
  expect(stdout).toContain("Email");
  expect(stdout + stderr).not.toContain("\u001B");
});

test("Ctrl-C leaves nothing uncertain, and the same command carries on", async () => {
  const { cwd, env, json } = await servers.newProject({
    ...NOTE,
    "dearly.yaml": "providers: { smtp: { type: smtp, host: 127.0.0.1, concurrency: 2 } }",
    "crowd.csv": crowd(20),
  });
  const sending = spawnCli(["send", "note", "--to", "-", "--json"], { cwd, env, input: crowd(20) });
  let interrupted: Promise<unknown> | undefined;
  servers.smtp.onStep = async ({ stage }) => {
    if (stage !== "body") return;
    if (!interrupted) sending.child.kill("SIGINT");
    await (interrupted ??= sending.waitForOutput(/Finishing what is in flight/));
  };
  const { status, stdout } = await sending.exited;
  const { id, counts } = JSON.parse(stdout);
  expect(counts).toMatchObject({ sent: servers.smtp.received.length, sending: 0, uncertain: 0 });
  expect([counts.queued > 0, status]).toEqual([true, 1]);

  servers.smtp.heal();
  expect(await json("send", "note", "--to", "crowd.csv")).toMatchObject({ id, counts: { sent: 20 } });
  expect(new Set(servers.smtp.received.flatMap(({ to }) => to)).size).toBe(20);
  expect(servers.smtp.received).toHaveLength(20);
});

test("Ctrl-C before a send begins leaves no copy of the audience that was piped in", async () => {
  const silent = createServer().listen(0, "127.0.0.1");
  onTestFinished(() => void silent.close());
  await once(silent, "listening");
  const TMPDIR = makeProject();
  const env = { TMPDIR, DATABASE_URL: `postgres://127.0.0.1:${(silent.address() as AddressInfo).port}/dearly` };
  const sending = spawnCli(["send", "note", "--to", "-"], { cwd: makeProject(NOTE), env, input: crowd(1) });
  await once(silent, "connection");
  expect(readdirSync(TMPDIR)).toHaveLength(1);
  await sending.stop("SIGINT");
  expect([sending.child.signalCode, readdirSync(TMPDIR)]).toEqual(["SIGINT", []]);
});

test("a deployed server logs no credential, and ends as soon as its last request is answered", async () => {
  const { cwd, env, lines } = await servers.newProject({}, { PORT: "0", DEARLY_PUBLIC_URL: "https://example.com" });
  const server = spawnCli(["serve"], { cwd, env });
  onTestFinished(() => void server.child.kill("SIGKILL"));
  const [, origin] = await server.waitForOutput(/(http:\S+)\/v1[^]*keys create NAME/);
  expect(server.output.stdout).not.toMatch(/Admin key|#token=/);
  expect(await lines("keys")).toEqual([]);

  const headers = { "content-type": "application/json", expect: "100-continue" };
  const agent = new Agent({ keepAlive: true });
  const inFlight = request(`${origin}/v1/session`, { method: "POST", headers, agent });
  await once(inFlight, "continue");
  server.child.kill("SIGTERM");
  await waitFor(() =>
    fetch(`${origin}/healthz`).then(
      ({ ok }) => !ok,
      () => true,
    ),
  );
  const [answer] = await once(inFlight.end('{ "token": "wrong" }'), "response");
  expect(answer.resume().statusCode).toBe(401);
  await waitFor(() => server.child.exitCode === 0);
});

test("the demo shows what was sent and what failed, serves the studio, and uses no real provider", async () => {
  const demo = spawnCli(["demo"], { cwd: makeProject(), env: { SMTP_URL: servers.smtp.url } });
  onTestFinished(() => void demo.child.kill("SIGKILL"));
  const [, origin, token] = await demo.waitForOutput(/(http:\S+)\/studio\/#token=(\S+)/);
  expect(demo.output.stdout).toMatch(/email +maya@example\.com +Maya, /);
  expect(demo.output.stdout).toMatch(/push +theo@example\.com .*remise/);
  expect(demo.output.stdout).toContain("3 × missing_data at customer.first_name");

  const headers = { "content-type": "application/json" };
  const signedIn = await fetch(`${origin}/v1/session`, { method: "POST", headers, body: JSON.stringify({ token }) });
  const cookie = signedIn.headers.getSetCookie()[0]!.split(";")[0]!;
  const get = async (path: string) => (await fetch(`${origin}/v1/${path}`, { headers: { cookie } })).json();
  const sendOf = async (name: string) => (await get("sends")).items.find(({ template }) => template === name);
  const promotion = await sendOf("promotion");
  expect(promotion).toMatchObject({ state: "done", counts: { failed: 3 } });
  expect(await get("project")).toMatchObject({ demo: true });
  expect((await get("alerts")).items).toMatchObject([{ kind: "failures", path: "customer.first_name", count: 3 }]);
  await waitFor(async () => (await sendOf("welcome")).counts.sent > 0);
  await waitFor(async () => (await get("campaigns/welcome-series")).journeys.waiting === 5);
  const results = async () => (await get(`sends/${promotion.id}/report`)).counts;
  await waitFor(async () => (await results()).clicked === 2 && (await results()).opened === 5);

  await waitFor(async () => (await get(`sends/${(await sendOf("member-card")).id}`)).held === 1);
  const body = JSON.stringify({ email: "new.member@example.com", attributes: { first_name: "Sam" } });
  await fetch(`${origin}/v1/people`, { method: "POST", headers: { ...headers, cookie, origin }, body });
  await waitFor(async () => (await sendOf("member-card")).counts.sent === 1);
  expect((await demo.stop("SIGINT")).status).toBe(0);
  expect(servers.smtp.connections).toBe(0);
});
