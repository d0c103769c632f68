import { simpleParser } from "mailparser";
import { Webhook } from "standardwebhooks";
import { expect, it, onTestFinished } from "vitest";
import { ADMIN_KEY, clientOf } from "../api/harness.js";
import { useEndpoint } from "../campaigns/harness.js";
import { useServers } from "../cli/harness.js";
import { spawnCli } from "../support/cli.js";
import { freePort } from "../support/ports.js";
import { writeFiles } from "../support/project.js";
import { waitFor } from "../support/wait.js";

const servers = useServers();
const endpoint = useEndpoint();
const SECRET = `whsec_${Buffer.alloc(32, 7).toString("base64")}`;
const OPS = "ops@example.com";
const receipt = (total: string) => ({ "templates/receipt/email.txt": `Thank you.\nYou paid {{ ${total} }}.\n` });
const buyers = (first: number, count: number) =>
  Array.from({ length: count }, (_, place) => `b${first + place}@example.com`);

it("a renamed key is heard of, fixed, and sent to each person once", { timeout: 120_000 }, async () => {
  const { smtp } = servers;
  const { cwd, env, dearly, json, lines } = await servers.newProject({
    "dearly.yaml": JSON.stringify({ alerts: { email: [OPS], webhook: { url: endpoint.url, secret: SECRET } } }),
    "campaigns/orders.yaml": "trigger: { event: ordered }\nsteps:\n  - send: receipt\n",
    "templates/receipt/template.yaml": "kind: transactional\nemail: { from: shop@example.com, subject: Your receipt }",
    ...receipt("event.total"),
  });
  const port = await freePort();
  const server = spawnCli(["start"], { cwd, env: { ...env, PORT: String(port), DEARLY_API_KEY: ADMIN_KEY } });
  const worker = spawnCli(["worker"], { cwd, env });
  onTestFinished(async () => void (await Promise.all([server.stop(), worker.stop()])));
  await Promise.all([server.waitForOutput(/#token=/), worker.waitForOutput(/has started/)]);
  const api = clientOf(() => `http://127.0.0.1:${port}`);
  const order = (emails: string[], data: object) =>
    api.post("/v1/batch", {
      operations: emails.map((email) => ({ action: "event", person: { email }, name: "ordered", data })),
    });
  const mailTo = (to: string) => smtp.received.filter((mail) => mail.to[0] === to);

  await order(buyers(1, 30), { total: "$12" });
  await waitFor(() => smtp.received.length === 30);
  await order(buyers(31, 20), { amount: "$34" });

  const alert = await waitFor(async () => (await api.get("/v1/alerts")).items.find(({ count }) => count === 20));
  expect(alert).toMatchObject({
    kind: "failures",
    campaign: "orders",
    template: "receipt",
    path: "event.total",
    file: "templates/receipt/email.txt",
    line: 2,
    resolved_at: null,
  });
  expect(await lines("alerts")).toEqual([alert]);
  const { checks } = await json("doctor");
  expect(checks).toContainEqual({
    check: "alert failures",
    status: "warning",
    detail: expect.stringContaining("event.total"),
  });
  expect(await api.get("/metrics")).toContain(
    'dearly_delivery_outcomes_total{campaign="orders",template="receipt",status="failed",reason="missing_data"} 20',
  );
  await waitFor(() => mailTo(OPS).length > 0 && endpoint.received.length > 0);

  writeFiles(cwd, receipt("event.amount | default: event.total"));
  const { counts } = await json("diff", "receipt", "--recent", "50");
  expect(counts).toEqual({ same: 30, changed: 0, newly_failing: 0, newly_ready: 20 });

  const retry = ["retry", "--campaign", "orders", "--cause", "event.total", "--since", "1h", "--latest"];
  expect(await json(...retry)).toMatchObject({ retried: 20, counts: { sent: 20, failed: 0 } });
  expect(await dearly(...retry)).toMatchObject({ status: 0, stderr: "Nothing to retry.\n" });
  await waitFor(() => mailTo(OPS).length === 2 && endpoint.received.length === 2);

  expect(smtp.received.map(({ to }) => to[0]).sort()).toEqual([...buyers(1, 50), OPS, OPS].sort());
  expect((await simpleParser(mailTo("b50@example.com")[0].raw)).text).toContain("You paid $34.");
  expect((await api.get("/v1/alerts")).items).toMatchObject([{ id: alert.id, resolved_at: expect.any(String) }]);

  const emails = await Promise.all(mailTo(OPS).map(({ raw }) => simpleParser(raw)));
  expect(emails.map(({ subject }) => subject)).toEqual([
    "[Dearly] Alert: failures in orders",
    "[Dearly] Resolved: failures in orders",
  ]);
  const events = endpoint.received.map(({ body, headers }) => new Webhook(SECRET).verify(body, headers));
  const told = expect.stringContaining("event.total is missing (templates/receipt/email.txt:2)");
  expect(events).toMatchObject([
    { type: "alert.opened", text: told, data: { id: alert.id, path: "event.total" } },
    { type: "alert.resolved" },
  ]);
  expect(emails[0].text).toEqual(told);
  const log = server.output.stderr + worker.output.stderr;
  expect(log.match(/"msg":"Alert: /g)).toHaveLength(1);
  expect(JSON.stringify([events, emails.map(({ text }) => text), log])).not.toMatch(/b\d+@example|\$34/);
});
