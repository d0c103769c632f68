// Usage: npm run dump. Run it once for each release, and commit what it writes.
// It fills a database through the public interface, backs it up, and records what the API says about all that is in it.
// test/package/dumps.test.ts holds every later release to those answers.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { gzipSync } from "node:zlib";

const CLI = resolve("dist/services/cli/main.js");
const FIXTURES = resolve("test/package/fixtures");
const { version } = JSON.parse(readFileSync("package.json", "utf8"));
const [project, elsewhere] = ["project", "elsewhere"].map((name) => mkdtempSync(join(tmpdir(), `dearly-${name}-`)));
const env = { PATH: process.env.PATH, PORT: "0", DEARLY_LOG_LEVEL: "warn", DEARLY_DATA_DIR: join(project, ".dearly") };

const dearly = (...args) => execFileSync(process.execPath, [CLI, ...args], { cwd: project, env, encoding: "utf8" });
const readJson = (name) => JSON.parse(readFileSync(join(project, name), "utf8"));

async function withServer(command, cwd, key, work) {
  const settings = { ...env, DEARLY_PUBLIC_URL: "http://localhost:3700" };
  const server = spawn(process.execPath, [CLI, command], { cwd, env: settings, stdio: ["ignore", "pipe", "inherit"] });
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
    return await work(call);
  } finally {
    server.kill();
    await ended;
  }
}

async function fill(call) {
  const person = { id: "7", email: "maya@example.com" };
  const object = { type: "account", id: "a1" };
  const { errors } = await call("/batch", {
    operations: [
      { action: "identify", ...person, attributes: { tags: ["tea", 2] }, devices: [{ platform: "ios", token: "t1" }] },
      { action: "identify", email: "kit@example.com", attributes: { unsubscribed: true } },
      { action: "save_object", object, attributes: { name: "Tea & Jam" } },
      { action: "relate", person, object, attributes: { role: "owner" } },
      { action: "event", person, name: "signed_up", id: "e1", data: { plan: "pro" } },
      { action: "erase", person: { email: "jonas@example.com" }, block: true },
    ],
  });
  if (errors.length > 0) throw new Error(JSON.stringify(errors));
  await call("/suppressions", { items: [{ address: "noor@example.com" }] });

  const attachments = [{ filename: "receipt.txt", content: btoa("Paid in full") }];
  const note = { "note/template.yaml": 'in_app: { body: "Hello {{ customer.first_name }}" }' };
  await call("/sends", { template: "promotion", filter: { all: true }, trigger: readJson("offer.json") });
  await call("/sends", { template: "order-receipt", to: person, trigger: readJson("order.json"), attachments });
  await call("/sends", { template: { name: "note", files: note }, to: person });
  await call("/sends", { template: "welcome", to: person, at: "2099-01-01 09:00" });
  const isSettled = ({ items }) =>
    items.some(({ campaign }) => campaign) && items.every(({ state }) => state !== "running");
  while (!isSettled(await call("/sends"))) await sleep(200);
}

async function readAll(call) {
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

try {
  dearly("init");
  dearly("import", "people.csv");
  dearly("push");
  const key = dearly("keys", "create", "dump", "--scope", "admin").trim();
  await withServer("start", project, key, fill);
  const waiting = JSON.parse(
    dearly("send", "welcome", "--to", "fixed.csv", "--channel", "email", "--detach", "--json"),
  );

  mkdirSync(FIXTURES, { recursive: true });
  dearly("backup", join(FIXTURES, `${version}.dearly.gz`), "--force");
  // From a folder with no templates, so that every answer comes from the database.
  const answers = await withServer("serve", elsewhere, key, readAll);
  const record = { key, waiting: { id: waiting.id, deliveries: waiting.counts.queued }, answers };
  writeFileSync(join(FIXTURES, `${version}.answers.json.gz`), gzipSync(JSON.stringify(record, null, 1)));
  console.log(`Wrote the dump of ${version}, and ${Object.keys(answers).length} answers about it`);
} finally {
  for (const folder of [project, elsewhere]) rmSync(folder, { recursive: true, force: true });
}
