import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { applyAll, FIXTURES, readAll, until } from "./release.js";

/** The starter project, with a little of every kind of data. */
export async function dumpStarter({ version, dir, elsewhere, key, dearly, withServer }) {
  dearly("import", "people.csv");
  dearly("push");
  await withServer("start", dir, (call) => fill(call, (name) => JSON.parse(readFileSync(join(dir, name), "utf8"))));
  const waiting = JSON.parse(
    dearly("send", "welcome", "--to", "fixed.csv", "--channel", "email", "--detach", "--json"),
  );

  dearly("backup", join(FIXTURES, `${version}.dearly.gz`), "--force");
  // From a folder with no templates, so that every answer comes from the database.
  const answers = await withServer("serve", elsewhere, readAll);
  const record = { key, waiting: { id: waiting.id, deliveries: waiting.counts.queued }, answers };
  writeFileSync(join(FIXTURES, `${version}.answers.json.gz`), gzipSync(JSON.stringify(record, null, 1)));
  console.log(`Wrote the dump of ${version}, and ${Object.keys(answers).length} answers about it`);
}

async function fill(call, readJson) {
  const person = { id: "7", email: "maya@example.com" };
  const object = { type: "account", id: "a1" };
  await applyAll(call, [
    { action: "identify", ...person, attributes: { tags: ["tea", 2] }, devices: [{ platform: "ios", token: "t1" }] },
    { action: "identify", email: "kit@example.com", attributes: { unsubscribed: true } },
    { action: "save_object", object, attributes: { name: "Tea & Jam" } },
    { action: "relate", person, object, attributes: { role: "owner" } },
    { action: "event", person, name: "signed_up", id: "e1", data: { plan: "pro" } },
    { action: "erase", person: { email: "jonas@example.com" }, block: true },
  ]);
  await call("/suppressions", { items: [{ address: "noor@example.com" }] });

  const attachments = [{ filename: "receipt.txt", content: btoa("Paid in full") }];
  const note = { "note/template.yaml": 'in_app: { body: "Hello {{ customer.first_name }}" }' };
  await call("/sends", { template: "promotion", filter: { all: true }, trigger: readJson("offer.json") });
  await call("/sends", { template: "order-receipt", to: person, trigger: readJson("order.json"), attachments });
  await call("/sends", { template: { name: "note", files: note }, to: person });
  await call("/sends", { template: "welcome", to: person, at: "2099-01-01 09:00" });
  const isSettled = ({ items }) =>
    items.some(({ campaign }) => campaign) && items.every(({ state }) => state !== "running");
  await until(async () => isSettled(await call("/sends")));
}
