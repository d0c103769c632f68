import { expect, test } from "vitest";
import { useApi } from "../api/harness.js";
import { runHere } from "../cli/harness.js";
import { writeFiles } from "../support/project.js";
import { waitFor } from "../support/wait.js";

const note = (name: string, body: string, kind = "transactional") => ({
  [`templates/${name}/template.yaml`]: `kind: ${kind}\nsms: { body: "${body}" }`,
});
const api = useApi({
  files: { ...note("sale", "Helo {{ customer.name }}"), ...note("news", "{{ trigger.text }}"), ...note("half", "One") },
  worker: true,
});
const dearly = (...args: string[]) =>
  runHere(args, { cwd: api.dir, env: { DATABASE_URL: api.dearly.db.url, DEARLY_OUTBOX: "true" } });
const patch = (id: string, body: object) => api.call("PATCH", `/v1/sends/${id}`, body);
const TO = [
  { phone: "+14155550100", name: "Ada", timezone: "Asia/Tokyo" },
  { phone: "+14155550101", name: "Bo", timezone: "America/New_York" },
];

test("a scheduled send is renamed, moved and given a fixed template, and then goes out once", async () => {
  const made = await api.post("/v1/sends", {
    template: "sale",
    name: "Spring",
    to: TO,
    at: "2099-03-01T09:00Z",
    expires_after: "1h",
  });
  const { id } = made;
  expect(made).toMatchObject({ name: "Spring", at: "2099-03-01T09:00Z", state: "scheduled" });
  expect((await patch(id, { name: "Summer", at: "2099-01-05 09:00" })).body).toMatchObject({
    name: "Summer",
    at: "2099-01-05 09:00",
    next_due_at: "2099-01-05T00:00:00.000Z",
    last_due_at: "2099-01-05T14:00:00.000Z",
  });
  expect((await patch(id, { name: "Lost", at: "2001-01-05 09:00" })).body.detail).toContain("has passed");
  expect((await api.get("/v1/template-uses")).items).toMatchObject([
    { template: "sale", sends: [{ id, name: "Summer" }] },
  ]);

  writeFiles(api.dir, note("sale", "Hello", "marketing"));
  expect((await patch(id, { latest: true })).body.detail).toContain("another kind");
  writeFiles(api.dir, note("sale", "Hello {{ customer.nick }}"));
  expect(await dearly("update", id, "--latest")).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("2 newly failing"),
  });
  expect((await api.get(`/v1/sends/${id}`)).version).toBe(1);
  writeFiles(api.dir, note("sale", "Hello {{ customer.name }}"));
  expect(await dearly("update", id, "--latest", "--at", "now")).toMatchObject({
    status: 0,
    stderr: expect.stringContaining("[-Helo-] {+Hello+}"),
  });

  expect((await api.delivered(id)).map(({ status, sms }) => `${status} ${sms.body}`).sort()).toEqual([
    "sent Hello Ada",
    "sent Hello Bo",
  ]);
  expect((await patch(id, { at: "2099-01-05 09:00" })).status).toBe(409);
  const repeats = await api.post("/v1/repeats", { template: "sale", to: [TO[0], { phone: "+14155550102" }] });
  expect(repeats).toMatchObject({ reached: 1, sampled: 2, earlier: { id } });
});

test("a send that has begun keeps its time, and an update reaches only those who still wait", async () => {
  // That time has passed in the east, and is hours away in the west.
  const at = new Date().toISOString().slice(0, 16).replace("T", " ");
  const { id } = await api.post("/v1/sends", { template: "half", to: TO, at });
  await waitFor(async () => (await api.get(`/v1/sends/${id}`)).counts.sent === 1);
  writeFiles(api.dir, note("half", "Two"));
  const updated = await waitFor(async () => (await patch(id, { latest: true })).body.later_versions);
  expect(updated).toEqual([2]);
  expect((await patch(id, { at: "now" })).body.detail).toContain("has begun");
  const { items } = await api.get(`/v1/deliveries?send=${id}`);
  const bodies = await Promise.all(
    items.map(async (one) => `${one.status} ${(await api.get(`/v1/deliveries/${one.id}/message`)).messages.sms.body}`),
  );
  expect(bodies.sort()).toEqual(["queued Two", "sent One"]);
});

test("a send is duplicated as a draft, which the command line can send, and erasure takes a draft that names someone", async () => {
  await api.post("/v1/people", {
    id: "1",
    email: "ada@example.com",
    attributes: { phone: "+14155550109", plan: "pro" },
  });
  const filter = { attribute: { field: "plan", operator: "eq", value: "pro" } };
  const first = await api.post("/v1/sends", { template: "news", name: "May", filter, trigger: { text: "Hi" } });
  expect(first.where).toBe("plan = pro");
  const draft = await api.post(`/v1/sends/${first.id}/duplicate`);
  const { id, updated_at: _, ...content } = draft;
  expect(content).toEqual({ name: "May", template: "news", channels: ["sms"], trigger: { text: "Hi" }, filter });

  await api.put(`/v1/drafts/${id}`, { ...content, name: "June", trigger: { text: "Ho" } });
  const second = JSON.parse((await dearly("send", "news", "--like", id, "--detach", "--json")).stdout);
  expect(second.name).toBe("June");
  expect(await api.delivered(second.id)).toMatchObject([{ sms: { body: "Ho" } }]);

  const byName = { attribute: { field: "email", operator: "eq", value: "Ada@example.com" } };
  expect((await api.post("/v1/sends", { template: "news", filter: byName, trigger: { text: "Hi" } })).where).toBeNull();
  await api.post("/v1/drafts", { filter: byName });
  await api.delete("/v1/people/1");
  expect((await api.get("/v1/drafts")).items).toMatchObject([{ id }]);
  expect((await dearly("drafts", "--delete", id)).stdout).toContain("There are no drafts");
  expect((await api.call("PUT", `/v1/drafts/${id}`, {})).status).toBe(404);
});
