import { execFileSync } from "node:child_process";
import { appendFileSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import { startReceivers } from "./receivers.js";
import { applyAll, FIXTURES, readAll, until } from "./release.js";

// An installation that is stopped in the middle of its work. test/package/upgrade.test.ts knows these people by name.

const SETTINGS = `
delivery: { retry_base: 100ms, retry_max: 2s, max_attempts: 50 }
status_webhook: { url: "\${STATUS_URL}", secret: whsec_${btoa("a secret of the fixture alone")} }
`;

const WAIT_SECONDS = 8;

const FILES = {
  "templates/letter/template.yaml": `email:\n  from: shop@example.com\n  subject: "News {% random 1000000 %}"\n`,
  "templates/letter/email.txt":
    "For {{ customer.email }}\n{% view_in_browser_url %}\n{% unsubscribe_url %}\n{% manage_subscription_preferences_url %}\n",
  "templates/reminder/template.yaml": `email:\n  from: shop@example.com\n  subject: Your cart\n`,
  "templates/reminder/email.txt": "{{ event.item }} at {{ journey.discount }} off",
  "campaigns/cart.yaml": `trigger: { event: left_cart }
steps:\n  - set: { discount: 15% }\n  - wait: ${WAIT_SECONDS}s\n  - send: reminder\n`,
  "campaigns/greeting.yaml": "trigger: broadcast\nonce: true\nsteps:\n  - send: letter\n",
  "campaigns/someday.yaml": "trigger: broadcast\nsteps:\n  - wait: 3600 days\n  - send: letter\n",
};

const at = (name) => `${name}@example.com`;

export async function dumpInUse({ version, dir, env, key, dearly, withServer }) {
  const receivers = await startReceivers({
    [at("deferred")]: [451, 451],
    [at("retried")]: [554],
    [at("waiting")]: Array(50).fill(451),
  });
  Object.assign(env, receivers.env);
  appendFileSync(join(dir, "dearly.yaml"), SETTINGS);
  for (const [path, text] of Object.entries(FILES)) {
    mkdirSync(dirname(join(dir, path)), { recursive: true });
    writeFileSync(join(dir, path), text);
  }

  try {
    await withServer("start", dir, (call, origin) => work(call, origin, receivers));
    const { sends, answers } = await withServer("serve", dir, async (call) => {
      const sends = await leaveSends(call);
      await sleep(WAIT_SECONDS * 1000);
      return { sends, answers: await readAll(call) };
    });
    const record = {
      key,
      files: filesIn(dir),
      sends,
      answers,
      ...structuredClone({ mail: receivers.mail, webhooks: receivers.webhooks }),
    };

    const folder = join(FIXTURES, `${version}-in-use`);
    mkdirSync(folder, { recursive: true });
    dearly("backup", join(folder, "backup.gz"), "--force");
    writeFileSync(join(folder, "database.sql.gz"), gzipSync(sqlOf(env.DATABASE_URL)));

    // What a restore forgets.
    record.lostMail = await withServer("start", dir, async (call) => {
      await call("/people", { id: "lost", email: at("lost") });
      await call("/sends", { template: "letter", to: { id: "lost" } });
      const find = () => receivers.mail.find(({ to }) => to === at("lost"));
      return until(find).then(find);
    });
    writeFileSync(join(folder, "record.json.gz"), gzipSync(JSON.stringify(record, null, 1)));
    console.log(`Wrote ${version} in use, with ${record.mail.length} sent emails`);
  } finally {
    receivers.stop();
  }
}

async function work(call, origin, { mail, webhooks }) {
  const stored = ["moved", "merged", "choosy", "bounced", "complained", "deferred", "retried"];
  await applyAll(call, [
    ...[...stored, "heir", "shopper", "later"].map((id) => ({ action: "identify", id, email: at(id) })),
    // Two profiles to 0.1.0, and one to later releases.
    { action: "identify", email: "twin@xn--mller-kva.example" },
    { action: "identify", email: "twin@müller.example" },
    { action: "erase", person: { email: "blocked@xn--mller-kva.example" }, block: true },
  ]);
  await call("/suppressions", { items: [{ address: "suppressed@xn--mller-kva.example" }] });

  const to = [...stored.map((id) => ({ id })), at("guest"), "left@xn--mller-kva.example"];
  const { id } = await call("/sends", { template: "letter", to });
  const isDone = async () => (await call(`/sends/${id}`)).state === "done";
  await until(isDone);
  await call(`/sends/${id}/retry`, {});
  await until(isDone);

  const { items } = await call(`/deliveries?send=${id}`);
  for (const [name, type] of Object.entries({ bounced: "hard_bounce", complained: "complaint", moved: "delivered" })) {
    await call("/feedback", {
      type,
      delivery: items.find((one) => one.to === at(name)).id,
      detail: `Report on ${name}`,
    });
  }
  const [link] = /\/u\/[\w-]+/.exec(mail.find((one) => one.to.startsWith("left@")).text);
  await fetch(origin + link, { method: "POST", body: new URLSearchParams({ "List-Unsubscribe": "One-Click" }) });
  await call("/people", { id: "moved", email: at("moved.on") });
  await call("/people/merge", { primary: { id: "heir" }, secondary: { id: "merged" } });

  await call("/campaigns/greeting/broadcasts", { to: "greeted@xn--mller-kva.example" });
  await call("/campaigns/someday/broadcasts", { to: "Émile@xn--mller-kva.example" });
  await call("/sends", { template: "letter", to: at("waiting") });
  // Nine sent, one failure, three reports and the greeting.
  await until(() => Object.keys(webhooks).length >= 14);

  await call("/events", { person: { id: "shopper" }, name: "left_cart", data: { item: "A teapot" } });
  await until(async () => (await call("/campaigns/cart/journeys")).items[0]?.step > 1);
}

/** With no worker running. */
async function leaveSends(call) {
  const send = async (to, more) => (await call("/sends", { template: "letter", to, ...more })).id;
  const paused = await send(at("paused"));
  await call(`/sends/${paused}/pause`, {});
  const due = await send({ id: "later" }, { at: new Date(Date.now() + 3000).toISOString() });
  return { paused, due, scheduled: await send({ id: "later" }, { at: "2099-01-01T09:00Z" }) };
}

function filesIn(dir) {
  const paths = readdirSync(dir, { recursive: true }).filter((path) =>
    /^(dearly\.yaml|templates|campaigns)/.test(path),
  );
  const files = paths.filter((path) => statSync(join(dir, path)).isFile());
  return Object.fromEntries(files.map((path) => [path, readFileSync(join(dir, path), "utf8")]));
}

/** The whole database, the queue's own schema included, as statements that need no psql. */
function sqlOf(url) {
  const flags = ["--inserts", "--no-owner", "--no-privileges"];
  const sql = execFileSync("pg_dump", [...flags, url], { encoding: "utf8", maxBuffer: Infinity });
  // It forgets that a partition has its table's identity column.
  return sql
    .replace(/^(INSERT INTO \S+) VALUES/gm, "$1 OVERRIDING SYSTEM VALUE VALUES")
    .replace(/^\\(un)?restrict .*$/gm, "");
}
