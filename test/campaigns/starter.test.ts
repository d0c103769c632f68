import { cpSync } from "node:fs";
import { expect, it } from "vitest";
import { waitFor } from "../support/wait.js";
import { useCampaigns } from "./harness.js";

const api = useCampaigns();
const root = new URL("../../", import.meta.url);
cpSync(new URL("templates", root), `${api.dir}/templates`, { recursive: true });
for (const name of ["cart-reminder", "back-in-stock"])
  cpSync(new URL(`starter/campaigns/${name}.yaml`, root), `${api.dir}/campaigns/${name}.yaml`);

async function passTime(name: string, counts: object) {
  await waitFor(
    async () =>
      (await api.dearly.db.rows("SELECT FROM journey_wakes UNION ALL SELECT FROM journeys WHERE due_at <= now()"))
        .length === 0,
  );
  expect((await api.get(`/v1/campaigns/${name}`)).steps[0].counts).toMatchObject(counts);
  await api.skipWaits(name);
  await api.ended(name);
}

it("the cart reminder goes once, with the last cart, to someone who did not buy it", async () => {
  for (const id of ["left", "bought"]) {
    await api.identify(id);
    await api.track(id, "cart_updated", { cart: id, items: [{ name: "Sencha" }] });
    await api.track(id, "cart_updated", { cart: id, items: [{ name: "Sencha" }, { name: "Oolong" }] });
  }
  await api.track("bought", "purchased", { cart: "bought", total: 21.5 });
  await passTime("cart-reminder", { entered: 4, stopped: 3, waiting: 1 });
  expect(await api.inbox("left")).toEqual([expect.stringMatching(/Sencha[^]*Oolong/)]);
  expect(await api.inbox("bought")).toEqual([]);
  expect((await api.get("/v1/campaigns/cart-reminder")).goal).toMatchObject({ converted: 1, value: 21.5 });
});

it("the digest lists an hour's teas in one email", async () => {
  await api.identify("keen");
  for (const name of ["Sencha", "Oolong", "Assam"]) await api.track("keen", "restocked", { name });
  await passTime("back-in-stock", { waiting: 3 });
  expect(await api.inbox("keen")).toEqual([expect.stringMatching(/Sencha[^]*Oolong[^]*Assam/)]);
});
