import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { parseFilter } from "../../shared/audience/filter.js";
import { campaign, template } from "../campaigns/files.js";
import { useCampaigns } from "../campaigns/harness.js";
import { jsonLines, runHere } from "../cli/harness.js";
import { blocksOf } from "../support/docs.js";
import { makeProject, writeFiles } from "../support/project.js";

const api = useCampaigns();
const blocks = blocksOf("reference/segments.md");
const cli = (args: string[], cwd = api.dir) =>
  runHere(args, { cwd, env: { DATABASE_URL: api.postgres.url, DEARLY_OUTBOX: "true" } });
const match = async (where: string) => {
  const { count, examples } = await api.post("/v1/people/match", { filter: parseFilter(where) });
  expect(examples).toHaveLength(count);
  return examples
    .map(({ id }) => id)
    .sort()
    .join(" ");
};

beforeAll(async () => {
  api.write(template("welcome", "Hello"), template("offer", "Buy"), { "segments/vip.yaml": blocks[0]!.code });
  await api.identify("ada", { plan: "pro", address: { city: "Oslo" } });
  await api.identify("bo", { plan: "pro", seen: "last week" });
  await api.identify("cy", { plan: "Pro" });
  for (const id of ["ada", "ada", "ada", "bo", "bo"]) await api.track(id, "purchased", { total: 60 });
});

test("a segment is counted, and chooses the people of a send and of a broadcast", async () => {
  expect(jsonLines((await cli(["segments", "--json"])).stdout)).toMatchObject([{ name: "vip", count: 1 }]);
  expect((await cli(["segments", "segments/vip.yaml"])).stdout).toContain("has 1 person");
  const { id } = await api.post("/v1/sends", { template: "welcome", filter: { segment: "vip" } });
  expect(await api.delivered(id)).toMatchObject([{ to: "ada@example.com" }]);

  const audience = "did purchased and not in segment vip";
  api.write(campaign("nudge", { trigger: "broadcast", audience, steps: [{ send: "offer" }] }));
  await api.post("/v1/campaigns/nudge/broadcasts", {});
  await api.ended("nudge");
  expect(await api.inbox("bo")).toEqual(["Buy"]);
});

test("messages count as received, opened and clicked", async () => {
  expect(await match("received welcome within 1 hour")).toBe("ada");
  expect(await match("received any and not received welcome")).toBe("bo");
  await api.dearly.db.rows(`INSERT INTO delivery_events (delivery_id, person_id, send_id, type, at, data)
    SELECT id, person_id, send_id, 'opened', now() - interval '2 days', '{}' FROM deliveries, generate_series(1, 3)`);
  expect(await match("opened offer exactly 1 time within 7 days")).toBe("bo");
  expect(await match("opened any within 1 day or clicked any")).toBe("");

  // As in a send that tests two templates, where a delivery names its own.
  const ownVersion = "UPDATE deliveries SET version_id = (SELECT id FROM template_versions WHERE name = $1)";
  await api.dearly.db.rows(ownVersion, ["offer"]);
  expect(await match("received offer and opened offer")).toBe("ada bo");
  await api.dearly.db.rows(ownVersion, [null]);
});

test.each([
  ["in segment vip and address.city = Oslo", []],
  ["pln = pro", ['No one has the attribute "pln". Did you mean "plan"?']],
  ["address.cty exists", ['No one has the attribute "address.cty". Did you mean "address.city"?']],
  ["not did purchsed", ['No one has the event "purchsed". Did you mean "purchased"?']],
  ["did Purchased", [/Did you mean "purchased"/, /^2 people have the event "purchased"/]],
  ["did purchased where totl > 1", ['No "purchased" event has the attribute "totl". Did you mean "total"?']],
  ["plan = pro", ['1 person has the plan "Pro", which differs from plan = pro only in case.']],
  ["plan in (pro, Pro)", []],
  ["seen within 7 days", [/^1 person has a seen that is neither .* "last week"/]],
  ["not clicked welcom", [/^No message is recorded as clicked/, /Did you mean "welcome"/]],
  ["related account", ['No one is related to any "account".']],
])("preflight warns of %s as it should", async (where, expected) => {
  const { stdout } = await cli(["preflight", "welcome", "--where", where, "--json"]);
  expect(JSON.parse(stdout).warnings).toEqual(
    expected.map((one) => (typeof one === "string" ? one : expect.stringMatching(one))),
  );
});

test("it says which tests kept a person out", async () => {
  const shown = blocks
    .find(({ language }) => language === "console")!
    .code.split("\n")
    .slice(1)
    .join("\n");
  const args = ["segments", "--where", "plan = pro and in segment vip", "--person", "bo@example.com"];
  expect((await cli(args)).stdout).toBe(shown);
  expect(await api.get("/v1/segments/vip/people/ada")).toMatchObject({ matches: true, tests: [{ found: 3 }] });

  const filter = parseFilter("(plan = free or plan = pro) and not (in segment vip or age > 3)");
  const { matches, tests } = await api.post("/v1/people/ada/explain", { filter });
  expect(matches).toBe(false);
  expect(tests.filter(({ decisive }) => decisive)).toMatchObject([
    { test: expect.stringMatching(/^not did/), segment: "vip" },
  ]);
  expect((await api.call("GET", "/v1/segments/vip/people/nobody")).status).toBe(404);
});

test("a cycle, an unknown segment and an ambiguous date are errors at their lines, and nothing is sent", async () => {
  const files = {
    "segments/a.yaml": "description: A\nwhere: in segment b",
    "segments/b.yaml": "where: not in segment a",
    "segments/c.yaml": "where: in segment vipp",
    "segments/d.yaml": 'where: seen > "03/01/2028"',
    ...campaign("lost", "trigger: broadcast\naudience: in segment gone\nsteps: [{ send: offer }]"),
  };
  api.write(files);
  const { status, stdout } = await cli(["check", "--json"]);
  expect(status).toBe(1);
  expect(JSON.parse(stdout).problems.filter(({ severity }) => severity === "error")).toMatchObject([
    { file: "campaigns/lost.yaml", line: 2, code: "unknown_segment" },
    { file: "segments/a.yaml", line: 2, message: expect.stringContaining("a → b → a") },
    { file: "segments/b.yaml", line: 1 },
    { file: "segments/c.yaml", message: expect.stringContaining("Did you mean vip?") },
    { file: "segments/d.yaml", message: expect.stringContaining("month-first") },
  ]);
  expect((await api.get("/v1/segments")).items.map(({ count }) => count)).toEqual([null, null, null, null, 1]);
  for (const where of ["in segment a", "in segment d", 'seen > "03/01/2028"']) {
    expect((await api.call("POST", "/v1/sends", { template: "offer", filter: parseFilter(where) })).status).toBe(422);
  }
  expect((await cli(["push"])).status).toBe(2);
  for (const path of Object.keys(files)) rmSync(join(api.dir, path));
});

test("segments are pushed, pulled, published and withdrawn", async () => {
  const other = makeProject({ ...template("offer", "Buy"), "segments/buyers.yaml": "where: did purchased\n" });
  const path = join(other, "segments/buyers.yaml");
  expect(jsonLines((await cli(["push", "--json"], other)).stdout)).toContainEqual({
    kind: "segment",
    name: "buyers",
    changed: true,
  });
  expect(await api.get("/v1/segments/buyers")).toMatchObject({ count: 2, warnings: [] });

  const source = "where: did purchased and not in segment vip\n";
  expect(await api.put("/v1/segments/buyers", { source })).toMatchObject({ count: 1 });
  await cli(["pull"], other);
  expect(readFileSync(path, "utf8")).toBe(source);
  writeFiles(other, { "segments/buyers.yaml": "where: all" });
  expect((await cli(["pull"], other)).stderr).toContain("lose your edits to segments/buyers.yaml");

  await api.put("/v1/segments/others", { source: "where: not in segment buyers" });
  expect((await api.call("PUT", "/v1/segments/buyers", { source: "where: in segment others" })).status).toBe(422);
  expect((await api.call("PUT", "/v1/segments/vip", { source })).status).toBe(409);
  expect((await api.call("DELETE", "/v1/segments/buyers")).body.detail).toContain("used by the segment others");
  await api.delete("/v1/segments/others");
  await api.delete("/v1/segments/buyers");
  expect((await api.call("GET", "/v1/segments/buyers")).status).toBe(404);
});

test("a segment is made and edited from a filter, in words where they are exact", async () => {
  const odd = { attribute: { field: "note", operator: "eq", value: `it's "odd"` } };
  expect(await api.post("/v1/segments", { name: "odd", filter: odd })).toMatchObject({ filter: odd, count: 0 });
  expect((await api.call("POST", "/v1/segments", { name: "VIP", filter: odd })).status).toBe(409);
  expect((await api.call("POST", "/v1/segments", { name: "../odd", filter: odd })).status).toBe(422);

  const patch = (body: object) => api.call("PATCH", "/v1/segments/odd", body);
  const where = 'zip = "1234" or plan = pro';
  expect((await patch({ filter: parseFilter(where) })).body).toMatchObject({ where, count: 2 });
  expect((await patch({ filter: odd, base: "all" })).status).toBe(409);
  expect((await patch({ filter: { segment: "odd" } })).status).toBe(422);
  expect(readFileSync(join(api.dir, "segments/odd.yaml"), "utf8")).toBe(`where: ${where}\n`);
  expect((await api.get("/v1/people?q=b&filter=in segment odd")).items).toMatchObject([{ id: "bo" }]);
});

test("it says why a send or a campaign did not reach someone", async () => {
  const sendTo = async (audience: object) =>
    `sends/${(await api.post("/v1/sends", { template: "offer", ...audience })).id}`;
  const why = (what: string, id: string) => api.get(`/v1/${what}/people/${id}`);
  const toVips = await sendTo({ filter: { segment: "vip" } });
  const toFile = await sendTo({ to: "late@example.com" });
  const byAddress = await sendTo({ filter: parseFilter("email = ada@example.com") });
  await api.identify("late", { renews_at: "2999-01-01" });
  expect(await why(toVips, "ada")).toMatchObject({ code: "included", deliveries: [{ template: "offer" }] });
  expect(await why(toVips, "bo")).toMatchObject({ code: "filtered_out", tests: [{ decisive: true, found: 2 }] });
  const codes = [
    await why(toVips, "late"),
    await why(toFile, "late"),
    await why(toFile, "bo"),
    await why(byAddress, "bo"),
  ];
  expect(codes.map(({ code }) => code)).toEqual(["too_late", "included", "not_in_audience", "not_in_audience"]);

  const steps = [{ send: "offer" }];
  api.write(
    campaign("thanks", { trigger: { event: "purchased" }, steps }),
    campaign("renew", { trigger: { date: "renews_at" }, steps }),
    campaign("vips", { trigger: { segment: "vip" }, steps }),
  );
  expect(await why("campaigns/nudge", "bo")).toMatchObject({ code: "included", deliveries: [{ status: "sent" }] });
  expect((await why("campaigns/nudge", "cy")).code).toBe("filtered_out");
  expect((await why("campaigns/thanks", "cy")).message).toBe("They have no purchased event.");
  expect((await why("campaigns/renew", "late")).message).toContain("2999-01-01");
  expect((await why("campaigns/vips", "ada")).message).toContain("already in vip");
});

test("a segment's file is deleted on request, with its published copy, once nothing uses it", async () => {
  await api.put("/v1/segments/spare", { source: "where: all" });
  const trigger = { schedule: "0 9 1 1 *" };
  api.write(
    { "segments/spare.yaml": "where: all", "segments/spare-too.yml": "where: in segment spare" },
    campaign("yearly", { trigger, active: false, audience: "not in segment spare", steps: [{ send: "offer" }] }),
  );
  expect((await api.call("DELETE", "/v1/segments/spare")).body.detail).toContain("is the file segments/spare.yaml");
  expect((await cli(["segments", "spare", "--delete"])).stderr).toContain(
    "is used by the segment spare-too, the campaign yearly",
  );
  expect((await cli(["segments", "spare-too", "--delete"])).status).toBe(0);
  rmSync(join(api.dir, "campaigns/yearly.yaml"));
  await api.delete("/v1/segments/spare?file=true");
  expect((await api.call("GET", "/v1/segments/spare")).status).toBe(404);
});

test("any send is found by its name, its template or its id, a page at a time", async () => {
  api.write({
    "templates/receipt/template.yaml": "kind: transactional\nsms: { body: Paid }",
    "templates/news/template.yaml": "sms: { body: News }",
  });
  const send = async (body: object) => (await api.post("/v1/sends", { to: "ada@example.com", ...body })).id;
  const news = await send({ template: "news", name: "Winter" });
  const sale = await send({ template: "offer", name: "Sale: 50% off" });
  const receipts = [await send({ template: "receipt" }), await send({ template: "receipt" })];
  const search = (query: Record<string, string>) => api.get(`/v1/sends/search?${new URLSearchParams(query)}`);
  expect((await search({ q: "50% OFF" })).items).toMatchObject([
    { id: sale, name: "Sale: 50% off", template: "offer" },
  ]);
  expect((await search({ q: "5_%" })).items).toEqual([]);
  expect((await search({ q: receipts[0] })).items).toMatchObject([{ id: receipts[0] }]);
  expect((await search({ limit: "2" })).items).toMatchObject([{ id: sale }, { id: news }]);
  const first = await search({ q: "recei", limit: "1" });
  const second = await search({ q: "recei", limit: "1", cursor: first.next_cursor });
  expect([second.items[0].id, first.items[0].id, second.next_cursor]).toEqual([...receipts, null]);
});

test("the command line says why someone got nothing", async () => {
  const { id } = await api.post("/v1/sends", { template: "offer", filter: parseFilter("plan = pro") });
  await api.finished(id);
  expect((await cli(["why", "cy@example.com", id])).stdout).toMatch(
    /Its filter left them out.*plan = pro +found "Pro"/s,
  );
  expect((await cli(["why", "ada", id])).stdout).toMatch(/offer by email +sent/);
  const asked = await cli(["why", "cy", "--campaign", "nudge", "--json"]);
  expect(JSON.parse(asked.stdout)).toEqual(await api.get("/v1/campaigns/nudge/people/cy"));
  expect((await cli(["why", "cy"])).status).toBe(2);
});
