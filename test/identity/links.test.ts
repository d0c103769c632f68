import { join } from "node:path";
import { expect, test } from "vitest";
import { sealToken } from "../../shared/pipeline/consent/tokens.js";
import { restoreBackup } from "../../shared/store/backup/restore.js";
import { writeBackup } from "../../shared/store/backup/write.js";
import { connect } from "../../shared/store/database.js";
import { makeProject } from "../support/project.js";
import { query } from "../support/sql.js";
import { LINKED, linksIn, OFFER, startShop, useDatabases } from "./harness.js";

const databases = useDatabases();

async function backUpAndRestore(url: string, carryOn = false) {
  const file = join(makeProject(), "backup.gz");
  const restored = await databases.create();
  const [from, to] = [await connect(url), await connect(restored)];
  await writeBackup(from, file).finally(() => from.close());
  await restoreBackup(to, file, { carryOn }).finally(() => to.close());
  return restored;
}

/** Recovery leaves the same files, but for unlogged tables, which it empties. */
async function recover(url: string) {
  const copy = await databases.create(url);
  for (const { relname } of await query(
    copy,
    "SELECT relname FROM pg_class WHERE relpersistence = 'u' AND relkind = 'r'",
  ))
    await query(copy, `TRUNCATE ${relname}`);
  return copy;
}

const LUCKY = { email: { ...LINKED.email, subject: "{% random 1000000000 %}" } };

async function mailNewPerson(shop: Awaited<ReturnType<typeof startShop>>, email: string) {
  const { dearly_id: person } = await shop.post("/v1/people", { email });
  const [delivery] = await shop.deliver(LUCKY, email);
  const { messageId } = shop.smtp.received.at(-1)!;
  return { person, id: delivery.id, messageId, lucky: delivery.email.subject, ...linksIn(delivery.email.text) };
}

test.each([
  ["dearly restore", backUpAndRestore, false],
  ["recovery to a point in time", recover, false],
  ["a copy of a stopped server's files", databases.create, true],
])("after %s, links lead to no one else", async (_, goBack, reusesIds) => {
  const url = await databases.create();
  const early = await startShop(url);
  const kept = await mailNewPerson(early, "kept@example.com");
  await early.stop();
  const earlier = await goBack(url);

  const ada = await mailNewPerson(await startShop(url), "ada@example.com");
  const shop = await startShop(earlier);
  const bo = await mailNewPerson(shop, "bo@example.com");
  expect([bo.person === ada.person, bo.id === ada.id]).toEqual([reusesIds, reusesIds]);
  expect(bo.messageId).not.toBe(ada.messageId);
  expect(bo.lucky).not.toBe(ada.lucky);

  expect((await shop.call("GET", ada.view)).status).toBe(410);
  expect(await shop.get(bo.view)).toContain("For bo@example.com");
  await shop.click(ada.unsubscribe);
  await shop.click(ada.preferences, "leave=1");
  expect(await shop.fates(OFFER, ["bo@example.com", "ada@example.com"])).toEqual(["sent", "unsubscribed"]);

  // Mail from before the backup still speaks for its person, through a merge and at a new address.
  expect(await shop.get(kept.view)).toContain(kept.unsubscribe);
  await shop.post("/v1/people", { id: "7", email: "new@example.com" });
  await shop.post("/v1/people/merge", { primary: { id: "7" }, secondary: { email: "kept@example.com" } });
  await shop.post("/v1/people", { id: "8", email: "kept@example.com" });
  await shop.click(kept.unsubscribe);
  expect(await shop.fates(OFFER, { id: "7" })).toEqual(["unsubscribed"]);
});

test("a move skips no ids", async () => {
  const url = await databases.create();
  await (await startShop(url, { worker: false })).post("/v1/people", { id: "1" });
  const moved = await startShop(await backUpAndRestore(url, true), { worker: false });
  expect(await moved.post("/v1/people", { id: "2" })).toMatchObject({ dearly_id: "dearly_2" });
});

test("a link in the form that 0.1.0 made acts on no one who was stored since", async () => {
  const shop = await startShop(await databases.create());
  const bo = await mailNewPerson(shop, "bo@example.com");
  expect([bo.person, bo.id]).toEqual(["dearly_1", "1"]);
  const { signingKey } = shop.dearly;
  expect((await shop.call("GET", `/view/${sealToken(signingKey, "view", "1")}`)).status).toBe(410);
  await shop.click(`/u/${sealToken(signingKey, "consent", '["ada@example.com",1,"email",null]')}`);
  expect(await shop.fates(OFFER, ["bo@example.com", "ada@example.com"])).toEqual(["sent", "unsubscribed"]);
});
