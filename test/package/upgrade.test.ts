import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { gunzipSync } from "node:zlib";
import { describe, expect, onTestFinished, test } from "vitest";
import { checkPeople } from "../../services/cli/doctor/people.js";
import { loadProject } from "../../shared/config/project.js";
import { addressKey } from "../../shared/core/addresses.js";
import { restoreBackup } from "../../shared/store/backup/restore.js";
import { connect } from "../../shared/store/database.js";
import { readMigrations } from "../../shared/store/migrate.js";
import { linksIn, OFFER, runShop, tablesHolding, useDatabases } from "../identity/harness.js";
import { CHECKOUT } from "../support/cli.js";
import { makeProject } from "../support/project.js";
import { query } from "../support/sql.js";
import { waitFor } from "../support/wait.js";
import { expectSameAnswers } from "./answers.js";

// scripts/dump/in-use.js had each release do its work, and stopped it half way. Whatever migrations have been added
// since run here, with no change to this file.

const FIXTURES = join(CHECKOUT, "test/package/fixtures");
const databases = useDatabases();
const at = (name: string) => `${name}@example.com`;

async function restore(url: string, folder: string) {
  const db = await connect(url);
  await restoreBackup(db, join(folder, "backup.gz")).finally(() => db.close());
}

const unzip = (folder: string, name: string) => gunzipSync(readFileSync(join(folder, name))).toString();
const inPlace = (url: string, folder: string) => query(url, unzip(folder, "database.sql.gz"));

async function statusWebhook() {
  const received: Record<string, unknown> = {};
  const server = createServer(async (request, response) => {
    received[request.headers["webhook-id"] as string] = JSON.parse(await text(request));
    response.end();
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  return { received, url: `http://127.0.0.1:${(server.address() as AddressInfo).port}` };
}

describe.each(readdirSync(FIXTURES).filter((name) => name.endsWith("-in-use")))("%s", (name) => {
  const folder = join(FIXTURES, name);
  const isFirstRelease = name.startsWith("0.1.0");
  const { files, sends, answers, mail, lostMail, webhooks } = JSON.parse(unzip(folder, "record.json.gz"));
  const linksTo = (who: string) => linksIn(mail.find(({ to }) => to === at(who)).text);

  test.each([
    ["an upgrade in place", inPlace],
    ["a restore", restore],
  ])("reads as it did and carries on after %s", async (_, load) => {
    const url = await databases.create();
    await load(url, folder);
    const hook = await statusWebhook();
    const shop = await runShop(
      (env) => loadProject({ dir: makeProject(files), env: { ...env, DATABASE_URL: url, STATUS_URL: hook.url } }),
      { worker: false },
    );
    expect(await query(url, "SELECT FROM dearly_migrations")).toHaveLength(readMigrations().size);

    // A restore pauses what was due, since it cannot know whether that went on.
    if (load === restore) {
      const { items } = await shop.get("/v1/sends");
      for (const { id } of items.filter(({ id, state }) => state === "paused" && id !== sends.paused))
        await shop.post(`/v1/sends/${id}/resume`);
      await shop.post("/v1/campaigns/cart/resume");
    }
    // The suppression list shows each address as it is compared.
    for (const entry of answers["/suppressions"].items) entry.address = addressKey(entry.address);
    await expectSameAnswers(answers, shop.get);
    for (const { text } of mail) expect((await shop.get(linksIn(text).view)).trim()).toBe(text.trim());

    await shop.work();
    const recipients = () => shop.smtp.received.map(({ to }) => to[0]).sort();
    await waitFor(() => recipients().length === 3 && Object.keys(webhooks).every((id) => id in hook.received));
    expect(recipients()).toEqual(["later", "shopper", "waiting"].map(at));
    // 0.1.0 forgot why a delivery had failed once it was retried.
    for (const { data } of Object.values<{ data: { detail?: string | null } }>(webhooks))
      if (!data.detail) delete data.detail;
    expect(hook.received).toMatchObject(webhooks);
    expect(String(shop.smtp.received.find(({ to }) => to[0] === at("shopper"))!.raw)).toContain("A teapot at 15% off");
    expect(await shop.get(`/v1/sends/${sends.scheduled}`)).toMatchObject({ state: "scheduled" });
    expect(await shop.post(`/v1/sends/${sends.paused}/resume`)).toMatchObject({ id: sends.paused });
    expect((await shop.finished(sends.paused)).counts.sent).toBe(1);

    // Links follow their person to a new address and through a merge, and need no profile.
    for (const who of ["moved", "merged", "guest"]) await shop.click(linksTo(who).unsubscribe);
    await shop.click(linksTo("choosy").preferences, "leave=1");
    const clicked = [{ id: "moved" }, { id: "heir" }, at("guest"), { id: "choosy" }];
    expect(await shop.fates(OFFER, clicked)).toEqual(clicked.map(() => "unsubscribed"));

    // The release went on to mail someone whom this database never knew, with the next row ids.
    const { dearly_id: person } = await shop.post("/v1/people", { id: "new", email: at("new") });
    // A database of 0.1.0 cannot tell that it came from pg_dump.
    expect(person).toMatch(isFirstRelease && load === inPlace ? /^dearly_\d\d$/ : /^dearly_\d{13,}$/);
    const lost = linksIn(lostMail.text);
    await shop.click(lost.unsubscribe);
    expect(await shop.fates(OFFER, [at("new"), at("lost")])).toEqual(["sent", "unsubscribed"]);
    expect((await shop.call("GET", lost.view)).status).toBe(410);

    // These were stored with the domain in its ASCII form.
    const other = (who: string) => `${who}@müller.example`;
    expect(await shop.fates(OFFER, ["suppressed", "left"].map(other))).toEqual(["suppressed", "unsubscribed"]);
    expect(await shop.post("/v1/people", { email: other("blocked") })).toMatchObject({ dearly_id: null });
    expect(await shop.post("/v1/campaigns/greeting/broadcasts", { to: other("greeted") })).toMatchObject({
      journeys: 0,
    });
    expect((await checkPeople(shop.dearly)).status).toBe(isFirstRelease ? "warning" : "ok");
    expect(await tablesHolding(url, "mile@")).toEqual(["journeys"]);
    for (const who of ["émile", "twin"]) await shop.delete(`/v1/people/${other(who)}`);
    expect(await tablesHolding(url, "mile@|twin@")).toEqual([]);
  });
});
