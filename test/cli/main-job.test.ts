import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { type CliResult, spawnCli, spawnProgram } from "../support/cli.js";
import { modeOf, ORDINARY_USER, privateHome, sharedCli, sharedNode } from "../support/installation.js";
import { needs } from "../support/needs.js";
import { writeFiles } from "../support/project.js";
import { hasRedis, startRedis } from "../support/redis.js";
import { waitFor } from "../support/wait.js";
import { jsonLines, useServers } from "./harness.js";
import { RECEIPT } from "./projects.js";

// Each test starts several processes.
vi.setConfig({ testTimeout: 240_000 });

const servers = useServers();
const SEND = ["send", "receipt", "--to", "people.csv", "--data", "order.json"];
const NONE = { queued: 0, sending: 0, sent: 0, failed: 0, skipped: 0, uncertain: 0 };

type Dearly = (...args: string[]) => Promise<CliResult>;

const recipients = () => servers.smtp.received.flatMap((mail) => mail.to).sort();

async function expectReceipt(address: string, name: string, nameInHtml = name) {
  const mail = await servers.smtp.parse(servers.smtp.receivedBy(address)[0]!);
  expect(mail.subject).toBe(`${name}, here is receipt R-7`);
  expect(mail.from?.value).toEqual([{ name: "Bookshop", address: "till@example.com" }]);
  for (const part of [`Thank you, ${nameInHtml}.`, "3 x Atlas", "1 x Pens &lt;blue&gt;", "Total: 30.55"]) {
    expect(mail.html).toContain(part);
  }
  for (const part of [`Thank you, ${name}.`, "1 x Pens <blue>"]) expect(mail.text).toContain(part);
}

async function expectTwoSentAndOneFailed(dearly: Dearly, id: string) {
  expect(recipients()).toEqual(["ada@example.com", "cy@example.com"]);
  await expectReceipt("ada@example.com", "Ada");
  await expectReceipt("cy@example.com", "Cy & Co", "Cy &amp; Co");

  const failed = jsonLines((await dearly("deliveries", "--send", id, "--status", "failed", "--json")).stdout);
  expect(failed).toMatchObject([{ send: id, channel: "email", to: "bo@example.com", reason: "missing_data" }]);
  expect(failed[0].problems).toContainEqual(
    expect.objectContaining({
      code: "missing_data",
      path: "customer.first_name",
      file: "templates/receipt/email.mjml",
      line: 5,
    }),
  );
}

async function expectRetryAloneAndNoRepeat(dearly: Dearly, id: string) {
  for (const args of [["retry", id, "--to", "fixed.csv"], SEND]) {
    const { status, stdout } = await dearly(...args, "--json");
    expect(JSON.parse(stdout)).toMatchObject({ id, counts: { ...NONE, sent: 3 } });
    expect(status).toBe(0);
    expect(recipients()).toEqual(["ada@example.com", "bo@example.com", "cy@example.com"]);
  }
  await expectReceipt("bo@example.com", "Bo");
}

test.each([
  ["whoever runs the tests, who is root in CI", {}],
  ["an ordinary user", ORDINARY_USER],
])("with no set-up, under a home of mode 700, for %s", async (_, user) => {
  const home = privateHome(user, (folder) => writeFiles(join(folder, "shop"), RECEIPT));
  const options = { cwd: join(home, "shop"), env: { SMTP_URL: servers.smtp.url, HOME: home }, ...user };
  const dearly: Dearly = (...args) => spawnProgram(sharedNode(), [sharedCli(), ...args], options).exited;

  const { status, stdout, stderr } = await dearly(...SEND);
  expect(stdout, stderr).toContain("2 sent · 1 failed");
  expect(stdout).toContain("1 × missing_data at customer.first_name");
  expect(stdout).toContain("line 3 · email · bo@example.com");
  expect(status).toBe(1);
  const [, id] = /dearly retry (\w+) --to fixed\.csv/.exec(stdout)!;

  await expectTwoSentAndOneFailed(dearly, id!);
  await expectRetryAloneAndNoRepeat(dearly, id!);
  expect(modeOf(home)).toBe("700");
});

describe.runIf(needs("redis-server", hasRedis, "the command line on Redis"))("with REDIS_URL and DATABASE_URL", () => {
  test("two separate workers do the sending", async () => {
    const redis = await startRedis();
    onTestFinished(() => redis.stop());
    const { cwd, env, dearly, json } = await servers.newProject(RECEIPT, { REDIS_URL: redis.url });
    const workers = [spawnCli(["worker"], { cwd, env }), spawnCli(["worker"], { cwd, env })];
    onTestFinished(() => workers.forEach(({ child }) => child.kill("SIGKILL")));
    await Promise.all(workers.map((worker) => worker.waitForOutput(/The worker has started/)));

    const { id } = await json(...SEND, "--detach");
    await waitFor(async () => (await json("sends", id)).state === "done", { intervalMs: 200 });
    expect((await dearly(...SEND)).status).toBe(1);
    await expectTwoSentAndOneFailed(dearly, id);
    await expectRetryAloneAndNoRepeat(dearly, id);

    for (const worker of workers) expect((await worker.stop()).status).toBe(0);
  });
});
