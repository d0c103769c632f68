import { expect, test } from "vitest";
import { cancelSend, inlineTemplate } from "../../shared/index.js";
import { counts, latch, smsProvider, usePipeline } from "./harness.js";

const install = usePipeline();
const PHONES = [1, 2, 3].map((number) => ({ phone: `+1415555010${number}`, number }));
const text = (body: string) => inlineTemplate("text", { kind: "transactional", sms: { body } });

/** A worker whose provider takes one message at a time, and holds the first until `release`. */
async function withFirstHeld(body: string, plugin: object) {
  const [reached, released] = [latch(), latch()];
  const sent: string[] = [];
  const settings = smsProvider(
    async ({ message }) => {
      sent.push(message.body);
      reached.open();
      await released.opened;
      return { outcome: "sent" };
    },
    { concurrency: 1 },
  );
  const installed = await install({ ...settings, plugins: [...settings.plugins, plugin] });
  const id = await installed.enqueue(PHONES, { template: text(body) });
  await installed.work();
  await reached.opened;
  return { ...installed, id, sent, release: released.open };
}

test("messages are rendered ahead of their turn, once each, and each goes to its own person", async () => {
  const rendered: unknown[] = [];
  const plugin = { filters: { noted: { input: "any", run: (value) => (rendered.push(value), value) } } };
  const { id, sent, release, finished } = await withFirstHeld("{{ customer.number | noted }}", plugin);
  expect(rendered).toEqual([1, 2, 3]);
  release();
  await finished(id);
  expect([rendered, sent]).toEqual([
    [1, 2, 3],
    ["1", "2", "3"],
  ]);
});

test("a message that was rendered ahead is still stopped by a cancel", async () => {
  const { dearly, id, sent, release, finished } = await withFirstHeld("{{ customer.number }}", {});
  await cancelSend(dearly, id);
  release();
  expect((await finished(id)).counts).toEqual(counts({ sent: 1, skipped: 2 }));
  expect(sent).toEqual(["1"]);
});

test("a plugin's root is asked only about a message whose turn has come", async () => {
  const asked: unknown[] = [];
  const roots = { mood: ({ customer }) => (asked.push(customer.number), "glad") };
  const { id, release, finished } = await withFirstHeld("{{ mood }}", { roots });
  expect(asked).toEqual([1]);
  release();
  await finished(id);
  expect(asked).toEqual([1, 2, 3]);
});
