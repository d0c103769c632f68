import { expect, test } from "vitest";
import { campaign, template } from "../campaigns/files.js";
import { useCampaigns } from "../campaigns/harness.js";
import { waitFor } from "../support/wait.js";

const api = useCampaigns();
const goal = { event: "purchased", value: "total" };

const reportOf = (name: string, query = "") => api.get(`/v1/campaigns/${name}/report${query}`);
const sent = (name: string, count: number) => waitFor(async () => (await reportOf(name)).counts.sent === count);
const converted = (name: string, count: number) =>
  waitFor(async () => (await api.get(`/v1/campaigns/${name}`)).goal.converted === count);

test("a conversion is credited once, to the last message before it", async () => {
  api.write(
    template("note", "Hello"),
    campaign("early", { trigger: { event: "browsed" }, goal, steps: [{ send: "note" }] }),
    campaign("late", {
      trigger: { event: "left" },
      goal,
      steps: [{ send: "note" }, { wait: "1 day" }, { send: "note" }],
    }),
  );
  await api.identify("ada");
  await api.track("ada", "browsed");
  await sent("early", 1);
  await api.track("ada", "left");
  await sent("late", 1);
  await api.skipWaits("late");
  await sent("late", 2);
  await api.track("ada", "purchased", { total: 19.99 });
  await Promise.all([converted("early", 1), converted("late", 1)]);

  const { counts, value, steps } = await reportOf("late");
  expect([counts.converted, value]).toEqual([1, 19.99]);
  expect(steps.map(({ step, counts }) => [step, counts.converted])).toEqual([
    [1, 0],
    [3, 1],
  ]);
  expect((await reportOf("late", "?step=1")).counts).toMatchObject({ sent: 1, converted: 0 });
  expect((await reportOf("early")).counts.converted).toBe(0);
  expect(await api.get("/v1/templates/note/report")).toMatchObject({ counts: { sent: 3, converted: 1 }, value: 19.99 });
  expect((await api.call("GET", "/v1/campaigns/late/report?step=2")).status).toBe(404);
});

test("a split gives each arm's rate, and its lift over the holdout", async () => {
  const split = [
    { name: "offer", percent: 50, steps: [{ send: "offer" }] },
    { name: "holdout", percent: 50, steps: [] },
  ];
  api.write(
    template("offer", "Ten off"),
    campaign("trial", { trigger: { event: "joined" }, goal, steps: [{ split }] }),
  );
  const ids = Array.from({ length: 40 }, (_, place) => `p${place}`);
  await Promise.all(ids.map((id) => api.identify(id).then(() => api.track(id, "joined"))));
  await api.ended("trial");
  const before = await reportOf("trial");
  expect(before.tests).toMatchObject([
    { step: 1, by: "conversions", verdict: "There is no clear winner by conversions." },
  ]);
  const [{ size }] = before.arms;
  await sent("trial", size);

  const offered = (await api.get("/v1/deliveries?to=p")).items.map(({ to }) => to.split("@")[0]);
  const buyers = [...offered, ids.find((id) => !offered.includes(id))];
  await Promise.all(buyers.map((id) => api.track(id, "purchased", { total: 10 })));
  await converted("trial", size + 1);
  const { arms, tests, counts } = await reportOf("trial");
  expect(counts.converted).toBe(size);
  expect(arms).toMatchObject([
    { name: "offer", rate: 1, value: size * 10, counts: { sent: size }, lift: { difference: 1 - 1 / (40 - size) } },
    { name: "holdout", size: 40 - size, count: 1, holdout: true, lift: null },
  ]);
  expect(arms[0].lift.low).toBeGreaterThan(0);
  expect(tests[0].winner).toBe("offer");
});

test("after an edit has moved a split's steps, no arm is credited with another's messages", async () => {
  const split = ["red", "blue"].map((name) => ({ name, percent: 50, steps: [{ send: name }] }));
  const colours = (...before: object[]) =>
    campaign("colours", { trigger: { event: "came" }, steps: [...before, { split }] });
  api.write(template("red", "Red"), template("blue", "Blue"), colours());
  const ids = Array.from({ length: 20 }, (_, place) => `c${place}`);
  await Promise.all(ids.map((id) => api.identify(id).then(() => api.track(id, "came"))));
  await sent("colours", 20);
  expect((await reportOf("colours")).arms.reduce((sum, { size }) => sum + size, 0)).toBe(20);

  api.write(colours({ wait: "1 day" }));
  const { arms } = await waitFor(async () => {
    const report = await reportOf("colours");
    return report.tests[0].step === 2 && report;
  });
  expect(arms.map(({ size }) => size)).toEqual([0, 0]);
});
