import { cpSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { checkCampaigns } from "../../shared/pipeline/campaigns/check.js";
import { restartWatches } from "../../shared/store/campaigns/watches.js";
import { campaign, template } from "../campaigns/files.js";
import { useCampaigns } from "../campaigns/harness.js";
import { CHECKOUT } from "../support/cli.js";
import { blocksOf } from "../support/docs.js";
import { waitFor } from "../support/wait.js";

const api = useCampaigns();
const sql = (text: string, ...values: unknown[]) => api.dearly.db.rows(text, values);
const steps = [{ set: { seen: true } }];

const watching = (name: string, ruleText = "") =>
  waitFor(
    async () =>
      (
        await sql(
          "SELECT FROM trigger_watches WHERE campaign = $1 AND ready AND strpos(rule::text, $2) > 0",
          name,
          ruleText,
        )
      ).length > 0,
  );
const checked = () => waitFor(async () => (await sql("SELECT FROM changed_people")).length === 0);
async function swept() {
  await sql("UPDATE trigger_watches SET sweep_at = '2000-01-01'");
  await waitFor(
    async () => (await sql("SELECT FROM trigger_watches WHERE sweep_at = '2000-01-01' AND reads <> '{}'")).length === 0,
  );
}
/** Who has had a journey, once all changes have been looked at. */
async function started(name: string) {
  await checked();
  const rows = await sql(
    "SELECT external_id FROM journeys j JOIN people p ON p.id = person_id WHERE campaign = $1 ORDER BY 1",
    name,
  );
  return rows.map((row) => row.external_id).join(" ");
}
async function onEntering(name: string, where: string) {
  await api.put(`/v1/segments/${name}`, { source: `where: ${where}` });
  await api.put(`/v1/campaigns/${name}`, { source: JSON.stringify({ trigger: { segment: name }, steps }) });
}

test("no change is noted while no campaign watches", async () => {
  await api.track("early", "viewed");
  expect(await sql("SELECT FROM changed_people")).toEqual([]);
});

test("each crossing starts one journey, and saving or editing a segment starts none", async () => {
  await api.identify("old", { plan: "pro" });
  await api.identify("gold", { plan: "gold" });
  api.write(
    { "segments/pros.yaml": "where: plan = pro" },
    campaign("in", { trigger: { segment: "pros" }, steps }),
    campaign("out", { trigger: { segment: "pros", on: "left" }, steps }),
  );
  await Promise.all([watching("in"), watching("out")]);
  for (const attributes of [{ plan: "pro" }, { seats: 2 }, { plan: "free" }, { plan: "pro" }]) {
    await api.identify("ada", attributes);
    await checked();
  }
  expect([await started("in"), await started("out")]).toEqual(["ada ada", "ada"]);

  api.write({ "segments/pros.yaml": "where: plan = gold" });
  await Promise.all([watching("in", "gold"), watching("out", "gold")]);
  api.write({ "segments/pros.yaml": "where: plan =" });
  await swept();
  await api.identify("bo", { plan: "gold" });
  expect([await started("in"), await started("out")]).toEqual(["ada ada bo", "ada"]);
  expect((await api.get("/v1/campaigns/in")).problems).toMatchObject([
    { message: expect.stringContaining("pros has a mistake") },
  ]);
});

test("merging a member starts nothing, an export shows them, and erasing forgets them", async () => {
  await api.post("/v1/people", { id: "bob" });
  await api.post("/v1/people/merge", { primary: { id: "bob" }, secondary: { id: "bo" } });
  expect(await started("in")).toBe("ada ada bob");
  const { triggers } = await api.get("/v1/people/bob/export");
  expect(triggers).toMatchObject([{ campaign: "in", in_segment: true }, { campaign: "out" }]);
  await api.delete("/v1/people/bob");
  expect(await sql("SELECT FROM segment_members WHERE person_id NOT IN (SELECT id FROM people)")).toEqual([]);
});

test("a campaign that is switched off stops watching", async () => {
  api.write(...["in", "out"].map((name) => campaign(name, { active: false, trigger: { segment: "pros" }, steps })));
  await waitFor(async () => (await sql("SELECT FROM trigger_watches")).length === 0);
  expect(await sql("SELECT FROM segment_members")).toEqual([]);
});

test("events, objects, messages and time each move people", async () => {
  api.write(template("note", "Hello"));
  await onEntering("quiet", "did purchased and not did purchased within 90 days");
  await onEntering("regular", "did purchased at least 2 times");
  await onEntering("golden", "related account where tier = gold");
  await onEntering("mailed", "received note");
  await onEntering("readers", "opened note");
  await swept();

  for (const id of ["ada", "ada", "old"]) await api.track(id, "purchased");
  expect(await started("regular")).toBe("ada");
  await api.put("/v1/objects/account/acme/people/old", {});
  await checked();
  await api.put("/v1/objects/account/acme", { attributes: { tier: "gold" } });
  expect(await started("golden")).toBe("old");
  await api.finished((await api.post("/v1/sends", { template: "note", to: { id: "gold" } })).id);
  await waitFor(async () => (await started("mailed")) === "gold");
  await sql(`INSERT INTO delivery_events (delivery_id, person_id, send_id, type, data)
    SELECT id, person_id, send_id, 'opened', '{}' FROM deliveries`);
  expect(await started("readers")).toBe("gold");

  await sql("UPDATE events SET occurred_at = now() - interval '91 days'");
  await swept();
  await swept();
  expect(await started("quiet")).toBe("ada old");
});

test("a date starts its journey on time, follows a change, and is reported when it cannot be read", async () => {
  await api.put("/v1/campaigns/call", {
    source: JSON.stringify({ trigger: { date: "call_at", minus: "1 hour" }, steps }),
  });
  const inAnHourAnd = (ms: number) => new Date(Date.now() + 3_600_000 + ms).toISOString();
  await api.identify("moved", { call_at: inAnHourAnd(3_600_000) });
  await api.identify("vague", { call_at: "03/01/2027" });
  const callAt = inAnHourAnd(1500);
  await api.identify("soon", { call_at: callAt });
  const [journey] = await waitFor(async () => (await started("call")) === "soon" && api.journeys("call"));
  expect(Date.parse(journey.created_at)).toBeGreaterThan(Date.parse(callAt) - 3_600_100);

  await api.identify("soon", { name: "Sam" });
  await api.identify("moved", { call_at: inAnHourAnd(0) });
  await waitFor(async () => (await started("call")) === "moved soon");
  expect((await api.get("/v1/campaigns/call")).problems).toMatchObject([
    { message: expect.stringContaining("is not a date") },
  ]);
});

test("the starter's birthday campaign greets each person once, on their own day", async () => {
  cpSync(join(CHECKOUT, "templates"), join(api.dir, "templates"), { recursive: true });
  // A zone in which it is now between noon and one.
  const offset = 12 - new Date().getUTCHours();
  const timezone = `${offset < 0 ? "-" : "+"}${Math.abs(offset)}:00`;
  const birthday = (days: number) =>
    `1992${new Date(Date.now() + (offset + 24 * days) * 3_600_000).toISOString().slice(4, 10)}`;
  for (const [id, days] of Object.entries({ Maya: 0, Past: -2, Soon: 2 })) {
    await api.identify(id.toLowerCase(), { first_name: id, timezone, birthday: birthday(days) });
  }
  cpSync(join(CHECKOUT, "starter/campaigns/birthday.yaml"), join(api.dir, "campaigns/birthday.yaml"));
  await watching("birthday");
  await swept();
  expect(await started("birthday")).toBe("");

  await sql("UPDATE trigger_watches SET since = now() - interval '1 week' WHERE campaign = 'birthday'");
  await swept();
  await swept();
  expect(await started("birthday")).toBe("maya");
  await api.ended("birthday");
  expect(await api.inbox("maya")).toEqual([expect.stringContaining("Many happy returns, Maya")]);
});

test("after a restore, those who crossed since the backup are not started again", async () => {
  await api.dearly.db.transaction(async (transaction) => {
    await transaction.rows("DELETE FROM segment_members");
    await restartWatches(transaction);
  });
  await waitFor(async () => (await sql("SELECT FROM trigger_watches WHERE NOT ready")).length === 0);
  await swept();
  expect(await started("regular")).toBe("ada");
});

test("the manual's files have no mistakes", async () => {
  const files = blocksOf("reference/triggers.md").map(({ code }) => ({ [/^# (\S+)/.exec(code)![1]!]: code }));
  expect(files).toHaveLength(4);
  api.write(...files);
  expect(await checkCampaigns(api.dearly.project, ["win-back", "renewal", "weekly"])).toEqual([]);
});
