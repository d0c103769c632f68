import { expect, test } from "vitest";
import { waitFor } from "../support/wait.js";
import { campaign, template } from "./files.js";
import { useCampaigns } from "./harness.js";

const api = useCampaigns();
const ordered = (id: string, name: string, data: object) => ({ action: "event", person: { id }, name, data });

async function sendsOf(name: string) {
  await api.ended(name);
  return waitFor(async () => {
    const { items } = await api.get(`/v1/sends?campaign=${name}`);
    return items.every(({ state }) => state === "done") && items;
  });
}

test("journeys that are due at one step share a send, and each message has its own event and journey data", async () => {
  api.write(
    template("thanks", "{{ event.item }} for {{ journey.double }}"),
    campaign("orders", {
      trigger: { event: "ordered" },
      steps: [{ set: { double: "{{ event.price | times: 2 }}" } }, { send: "thanks" }],
    }),
  );
  for (const id of ["ana", "ben", "cy", "dee"]) await api.identify(id);
  await api.post("/v1/batch", {
    operations: [
      ordered("ana", "ordered", { item: "Tea", price: 1 }),
      ordered("ana", "ordered", { item: "Jam", price: 2 }),
      ordered("ben", "ordered", { item: "Oolong", price: 3 }),
      ordered("cy", "ordered", { price: 4 }),
      ordered("dee", "ordered", { price: 5 }),
    ],
  });

  const [send, ...others] = await sendsOf("orders");
  expect(others).toEqual([]);
  expect(send.counts).toMatchObject({ sent: 3, failed: 2 });
  expect((await api.get(`/v1/sends/${send.id}/causes`)).items).toMatchObject([{ path: "event.item", count: 2 }]);
  expect([await api.inbox("ana"), await api.inbox("ben")]).toEqual([["Tea for 2", "Jam for 4"], ["Oolong for 6"]]);
  expect(
    await api.dearly.db.rows("SELECT campaign, step, type, data ->> 'reason' AS reason FROM delivery_events"),
  ).toEqual(Array(2).fill({ campaign: "orders", step: 2, type: "failed", reason: "missing_data" }));

  await api.delete("/v1/people/ben");
  expect(await api.dearly.db.rows("SELECT FROM deliveries d WHERE d::text LIKE '%Oolong%'")).toEqual([]);
  expect(await api.inbox("ana")).toEqual(["Tea for 2", "Jam for 4"]);
});

test("two people who are merged keep the messages of their separate events", async () => {
  api.write(
    template("noted", "{{ event.item }}"),
    campaign("notes", { trigger: { event: "noted" }, steps: [{ send: "noted" }] }),
  );
  for (const id of ["eli", "eli2"]) await api.identify(id);
  // The deliveries wait, as they do behind a slow provider.
  await api.dearly.db.rows("ALTER TABLE batches ALTER held SET DEFAULT true");
  await api.post("/v1/batch", {
    operations: [ordered("eli", "noted", { item: "A" }), ordered("eli2", "noted", { item: "B" })],
  });
  await api.ended("notes");
  await api.post("/v1/people/merge", { primary: { id: "eli" }, secondary: { id: "eli2" } });
  await api.dearly.db.rows("ALTER TABLE batches ALTER held SET DEFAULT false; UPDATE batches SET held = false");

  expect(await sendsOf("notes")).toMatchObject([{ counts: { sent: 2, skipped: 0 } }]);
});
