import { afterAll, beforeAll, expect, test } from "vitest";
import { connect, type Database } from "../../shared/store/database.js";
import { ADMIN_KEY, clientOf } from "../api/harness.js";
import { type RunningCli, spawnCli } from "../support/cli.js";
import { freePort } from "../support/ports.js";
import { startPostgres, type TestPostgres } from "../support/postgres.js";
import { makeProject, writeFiles } from "../support/project.js";
import { startSmtp, type TestSmtp } from "../support/smtp.js";
import { waitFor } from "../support/wait.js";
import { campaign, template } from "./files.js";
import { campaignCalls, useEndpoint } from "./harness.js";

const PEOPLE = Array.from({ length: 12 }, (_, index) => `p${index}`);
const BUYERS = PEOPLE.slice(0, 4);

const endpoint = useEndpoint();
const cwd = makeProject({
  "dearly.yaml": "allow_private_urls: true",
  ...template("welcome", "WELCOME"),
  ...template("nudge", "NUDGE"),
  ...campaign("series", {
    trigger: { event: "signed_up" },
    steps: [{ send: "welcome" }, { wait: "1 day" }, { stop_unless: "customer.bought != true" }, { send: "nudge" }],
  }),
});

let postgres: TestPostgres;
let smtp: TestSmtp;
let db: Database;
let dearly: RunningCli;
let port: number;
const client = clientOf(() => `http://127.0.0.1:${port}`);
const api = campaignCalls(client);

async function start() {
  port = await freePort();
  const env = { DATABASE_URL: postgres.url, SMTP_URL: smtp.url, DEARLY_API_KEY: ADMIN_KEY, PORT: String(port) };
  dearly = spawnCli(["start"], { cwd, env });
  await dearly.waitForOutput(/#token=/);
}

const passTime = () => db.rows("UPDATE journeys SET due_at = now() WHERE due_at > now()");
const recipientsOf = (word: string) =>
  smtp.received
    .filter(({ raw }) => raw.includes(word))
    .flatMap(({ to }) => to)
    .sort();
const addresses = (ids: string[]) => ids.map((id) => `${id}@example.com`).sort();

beforeAll(async () => {
  [postgres, smtp] = await Promise.all([startPostgres(), startSmtp()]);
  db = await connect(postgres.url);
  await start();
});

afterAll(async () => {
  await dearly.stop();
  await Promise.all([db.close(), smtp.stop()]);
  await postgres.stop();
});

test("across a kill -9 in a wait and another in the middle of a step, each message and webhook goes once", async () => {
  const webhook = { url: endpoint.url, method: "POST" };
  writeFiles(
    cwd,
    campaign("crm", { trigger: { event: "signed_up" }, if: 'customer.id == "p0"', steps: [{ webhook }] }),
  );
  endpoint.serve(() => "no answer");
  for (const id of PEOPLE) {
    await api.identify(id);
    await api.track(id, "signed_up");
  }
  for (const id of BUYERS) await api.identify(id, { bought: true });
  await waitFor(async () => (await client.get("/v1/campaigns/series")).counts.sent === PEOPLE.length);
  await waitFor(() => endpoint.received.length > 0);
  await dearly.stop("SIGKILL");

  await passTime();
  // This lock lets the runner store its sends, and stops it just before it records the step.
  const holder = await db.session();
  await holder.rows("SET idle_in_transaction_session_timeout = 0; BEGIN; LOCK journeys IN SHARE MODE");
  await start();
  const blocked = "SELECT FROM pg_stat_activity WHERE wait_event_type = 'Lock' AND query LIKE 'UPDATE journeys j%'";
  await waitFor(async () => (await db.rows(blocked)).length > 0);
  await dearly.stop("SIGKILL");
  await holder.close();

  await start();
  expect(await api.ended("crm")).toMatchObject([{ state: "failed", problems: [{ code: "uncertain" }] }]);
  await api.ended("series");
  for (const id of PEOPLE) await api.inbox(id);
  expect((await client.get("/v1/campaigns/series")).journeys).toMatchObject({ done: 8, stopped: 4 });
  expect(recipientsOf("WELCOME")).toEqual(addresses(PEOPLE));
  expect(recipientsOf("NUDGE")).toEqual(addresses(PEOPLE.slice(BUYERS.length)));
  expect(endpoint.received).toHaveLength(1);
});
