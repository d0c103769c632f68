import { rmSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { campaign, template } from "./files.js";
import { useCampaigns } from "./harness.js";

const api = useCampaigns();

/** Adds a campaign that sends this text. */
function sending(name: string, definition: object, body: string) {
  api.write(template(name, body), campaign(name, { ...definition, steps: [{ send: name }] }));
}

describe("an event", () => {
  it("gives a message the person, the event with its meta keys, the campaign and the message's own keys", async () => {
    const body = [
      "{{ customer.name | split: ' ' | first | capitalize }} of {{ customer.club.town }} ({{ customer.tier | default: 'basic' }})",
      "{{ event.boat }} for {% if event.hours > 3 %}the day{% else %}a while{% endif %}",
      "{{ event_name }} {{ event_id }} {{ event_timestamp }}",
      "{{ campaign.name }} {{ campaign.id }} {{ campaign.type }} {{ message.name }} {{ message.type }} {{ delivery_id }}",
    ].join("\n");
    sending("hire", { id: 41, trigger: { event: "hired" } }, body);
    const timestamp = Math.floor(Date.now() / 1000) - 60;
    await api.identify("ida", { name: "ida berg", club: { town: "Visby" } });
    await api.track("ida", "hired", { boat: "Tern", hours: 6 }, { id: "e-1", timestamp });
    await api.ended("hire");

    const [{ id }] = (await api.get("/v1/deliveries?to=ida@")).items;
    expect(await api.inbox("ida")).toEqual([
      `Ida of Visby (basic)\nTern for the day\nhired e-1 ${timestamp}\nhire 41 event hire email ${id}`,
    ]);
  });

  it("starts a journey each time, but not when repeated, old, of another name or failing the condition", async () => {
    sending("big", { trigger: { event: "paid" }, if: "event.total >= 50 and customer.member" }, "{{ event.total }}");
    await api.identify("jo", { member: true });
    await api.track("jo", "paid", { total: 50 }, { id: "a" });
    await api.track("jo", "paid", { total: 51 }, { id: "a" });
    await api.track("jo", "paid", { total: 52 }, { timestamp: 1_000_000_000 });
    await api.track("jo", "refunded", { total: 53 });
    await api.track("jo", "paid", { total: 49 });
    await api.track("jo", "paid", {});
    await api.track("jo", "paid", { total: "54" });
    expect(await api.ended("big")).toHaveLength(2);
    expect((await api.inbox("jo")).sort()).toEqual(["50", "54"]);
  });

  it("takes a person once if asked to, even when their events arrive together", async () => {
    sending("first", { trigger: { event: "visited" }, once: true }, "Hello");
    await api.identify("kim");
    await Promise.all([1, 2, 3].map(() => api.track("kim", "visited")));
    await api.ended("first");
    await api.track("kim", "visited");
    await api.ended("first");
    expect(await api.inbox("kim")).toEqual(["Hello"]);
  });

  it("sends no broken message when its data is missing", async () => {
    sending("gap", { trigger: { event: "left" } }, "Bye from {{ event.port }}");
    await api.identify("lu");
    await api.track("lu", "left");
    await api.ended("gap");
    expect(await api.inbox("lu")).toEqual(["failed: missing_data"]);
  });
});

describe("a broadcast", () => {
  const path = "/v1/campaigns/sale/broadcasts";

  it("reaches stored people and strangers in one send, with shared and own data, once for its key", async () => {
    sending(
      "sale",
      { trigger: "broadcast", audience: "region = north" },
      "{{ customer.name }}: {{ trigger.off }}% off",
    );
    await api.identify("mo", { name: "Mo" });
    const to = [{ id: "mo", trigger: { off: 30 } }, { email: "nia@example.com", name: "Nia" }, "MO@example.com"];
    const start = (off: number) =>
      api.call("POST", path, { to, trigger: { off } }, { headers: { "idempotency-key": "k" } });

    const answers = await Promise.all([start(10), start(10)]);
    expect(answers.map(({ status }) => status).sort()).toEqual([200, 201]);
    expect(answers.find(({ status }) => status === 201)?.body).toMatchObject({
      journeys: 2,
      rejected_rows: { duplicates: 1 },
    });
    expect((await start(11)).status).toBe(409);
    await api.ended("sale");
    expect([await api.inbox("mo"), await api.inbox("nia")]).toEqual([["Mo: 30% off"], ["Nia: 10% off"]]);
    expect((await api.get("/v1/sends?campaign=sale")).items).toHaveLength(1);
  });

  it("goes to the campaign's own audience when the call names none", async () => {
    await api.identify("oda", { name: "Oda", region: "north" });
    expect(await api.post(path, { trigger: { off: 5 } })).toMatchObject({ journeys: 1 });
    await api.ended("sale");
    expect(await api.inbox("oda")).toEqual(["Oda: 5% off"]);
  });

  it.each([
    ["sael", 404, "Did you mean sale?"],
    ["hire", 409, "The event hired starts it"],
    ["off", 409, "is off"],
    ["bare", 422, "no audience of its own"],
  ])("of %s is refused with %i", async (name, status, detail) => {
    sending("off", { trigger: "broadcast", active: false }, "x");
    sending("bare", { trigger: "broadcast" }, "x");
    const answer = await api.call("POST", `/v1/campaigns/${name}/broadcasts`);
    expect(answer).toMatchObject({ status, body: { detail: expect.stringContaining(detail) } });
  });
});

describe("a change", () => {
  const save = (id: string, attributes: object) => api.put(`/v1/objects/${id}`, { attributes });
  const link = (object: string, id: string) => `/v1/objects/${object}/people/${id}`;

  it("to an object reaches each related person, with the object and their own relationship", async () => {
    const body =
      "{{ trigger.course.title }} ({{ trigger.course.id }}) moves from {{ trigger.previous.room }} to {{ trigger.course.room }}, {{ trigger.relationship.role }}";
    sending(
      "moved",
      { trigger: { object: "course", changed: "room" }, if: "trigger.relationship.role != 'alumnus'" },
      body,
    );
    await save("course/c1", { title: "Knots", room: "A" });
    for (const [id, role] of Object.entries({ pia: "tutor", quin: "pupil", ray: "alumnus" })) {
      await api.identify(id);
      await api.put(link("course/c1", id), { attributes: { role } });
    }
    await save("course/c1", { title: "Ropes" });
    await save("course/c1", { room: "B" });
    await save("course/c1", { room: "B" });
    expect(await api.ended("moved")).toHaveLength(2);
    expect(await api.inbox("pia")).toEqual(["Ropes (c1) moves from A to B, tutor"]);
    expect(await api.inbox("quin")).toEqual(["Ropes (c1) moves from A to B, pupil"]);
  });

  it("to a relationship reaches that person, each time, as it is added, changed or removed", async () => {
    const body = "{{ campaign.name }} {{ trigger.crew.name }} as {{ trigger.relationship.post }}";
    sending("joined", { trigger: { relationship: "crew" } }, body);
    sending("promoted", { trigger: { relationship: "crew", changed: "post" } }, body);
    sending("quit", { trigger: { relationship: "crew", on: "removed" } }, body);
    await api.identify("sol");
    await save("crew/7", { name: "Gulls" });
    const relate = (attributes: object) => ({
      action: "relate",
      person: { id: "sol" },
      object: { type: "crew", id: "7" },
      attributes,
    });
    await api.post("/v1/batch", {
      operations: [{ post: "cook" }, { bunk: 2 }, { post: "mate" }, { post: "pilot" }].map(relate),
    });
    await api.delete(link("crew/7", "sol"));
    for (const name of ["joined", "promoted", "quit"]) await api.ended(name);
    expect((await api.inbox("sol")).sort()).toEqual([
      "joined Gulls as cook",
      "promoted Gulls as mate",
      "promoted Gulls as pilot",
      "quit Gulls as pilot",
    ]);
  });
});

describe("an incoming webhook", () => {
  it("updates a person and emits an event that another campaign answers, once for its id", async () => {
    const email = "{{ trigger.who.mail }}";
    const steps = [
      { update_person: { email, attributes: { stars: "{{ trigger.stars }}" } } },
      { emit: { event: "grumbled", email, data: { about: "{{ trigger.topic | upcase }}" } }, if: "trigger.stars < 3" },
    ];
    api.write(campaign("reviews", { trigger: "webhook", steps }));
    sending("sorry", { trigger: { event: "grumbled" } }, "Sorry about {{ event.about }}: {{ customer.stars }} stars");
    const review = (id: string, stars: number) =>
      api.post(
        "/v1/campaigns/reviews/webhook",
        { who: { mail: `${id}@example.com` }, stars, topic: "soup" },
        { headers: { "webhook-id": id } },
      );

    await Promise.all([review("tam", 2), review("tam", 2), review("uma", 5)]);
    expect(await api.ended("reviews")).toMatchObject([{ state: "done" }, { state: "done" }]);
    await api.ended("sorry");
    expect([await api.inbox("tam"), await api.inbox("uma")]).toEqual([["Sorry about SOUP: 2 stars"], []]);
    expect((await api.get("/v1/people/uma@example.com")).attributes.stars).toBe(5);
  });

  it("fails alone when it names no valid person", async () => {
    await api.post("/v1/campaigns/reviews/webhook", { who: { mail: "nope" }, stars: 4 });
    const problems = [{ message: expect.stringContaining("is not an email address"), file: "campaigns/reviews.yaml" }];
    expect((await api.ended("reviews")).at(-1)).toMatchObject({ state: "failed", step: 1, problems });
  });
});

describe("a campaign's file", () => {
  it("runs in its last good version while it has a mistake, also after a restart, and not once removed", async () => {
    sending("edited", { trigger: { event: "edit" } }, "Hello");
    await api.identify("vi");
    await api.track("vi", "edit");
    api.write(campaign("edited", "trigger: { event: edit }\nsteps:\n  - sned: edited\n"));
    await api.track("vi", "edit");
    await (await api.another()).post("/v1/events", { person: { id: "vi" }, name: "edit" });
    expect((await api.get("/v1/campaigns/edited")).problems[0]).toMatchObject({ line: 3, hint: "Did you mean send?" });

    rmSync(join(api.dir, "campaigns/edited.yaml"));
    await api.track("vi", "edit");
    await api.ended("edited");
    expect(await api.inbox("vi")).toEqual(["Hello", "Hello", "Hello"]);
  });

  it("that is switched off stays off while it has a mistake, also after a restart", async () => {
    sending("retired", { trigger: { event: "retire" } }, "Hello");
    await api.track("vi", "retire");
    api.write(campaign("retired", "active: false\ntrigger: { event: retire }\nsteps: [{ send: retired\n"));
    await api.track("vi", "retire");
    await (await api.another()).post("/v1/events", { person: { id: "vi" }, name: "retire" });
    expect(await api.ended("retired")).toHaveLength(1);
  });

  it("can be published and withdrawn over HTTP, if it passes its checks", async () => {
    const publish = (trigger: string) =>
      api.call("PUT", "/v1/campaigns/remote", { source: `trigger: ${trigger}\nsteps: [{ send: gap }, { wait: 90m }]` });
    expect(await publish("broadcast")).toMatchObject({ status: 422, body: { problems: [{ code: "no_event" }] } });
    expect((await publish("{ event: sailed }")).body).toMatchObject({
      trigger: { type: "event", summary: "The event sailed" },
      steps: [{ summary: "Send gap" }, { summary: "Wait 90 minutes" }],
    });
    await api.identify("wes");
    await api.track("wes", "sailed", { port: "Oban" });
    await api.waitingAt("remote", 3);
    expect(await api.inbox("wes")).toEqual(["Bye from Oban"]);
    await expect
      .poll(async () => (await api.get("/v1/campaigns")).items, { timeout: 30_000 })
      .toContainEqual(
        expect.objectContaining({
          name: "remote",
          journeys: expect.objectContaining({ waiting: 1 }),
          counts: expect.objectContaining({ sent: 1 }),
        }),
      );

    await api.delete("/v1/campaigns/remote");
    await api.track("wes", "sailed", { port: "Oban" });
    expect(await api.journeys("remote")).toHaveLength(1);
    expect((await api.call("DELETE", "/v1/campaigns/gap")).status).toBe(409);
    const source = "trigger: broadcast\nsteps: [{ wait: 1h }]";
    expect((await api.call("PUT", "/v1/campaigns/gap", { source })).status).toBe(409);
  });
});

it("a broadcast that named someone by email follows them to a new address", async () => {
  api.write(
    template("moving", "Hello"),
    campaign("moving", { trigger: "broadcast", steps: [{ wait: "1 day" }, { send: "moving" }] }),
  );
  await api.identify("mover");
  await api.post("/v1/campaigns/moving/broadcasts", { to: "mover@example.com" });
  await api.waitingAt("moving", 2);
  await api.post("/v1/people", { id: "mover", email: "moved@example.com" });
  await api.skipWaits("moving");
  await api.ended("moving");
  expect([await api.inbox("mover"), await api.inbox("moved")]).toEqual([[], ["Hello"]]);
});

it("a campaign's report names a step whose template is absent, until it is there", async () => {
  api.write(campaign("hollow", { trigger: "broadcast", steps: [{ send: "hollow" }] }));
  const problems = async () => (await api.get("/v1/campaigns/hollow")).problems;
  expect(await problems()).toMatchObject([{ code: "unknown_template", file: "campaigns/hollow.yaml", line: 3 }]);
  api.write(template("hollow", "Hello"));
  await expect.poll(problems, { timeout: 30_000 }).toEqual([]);
});
