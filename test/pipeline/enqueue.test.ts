import { describe, expect, it } from "vitest";
import { DearlyError, listDeliveries, listSends, parseFilter, send } from "../../shared/index.js";
import { filterOfSend } from "../../shared/pipeline/sends/keep-filter.js";
import { letter, listOf, people, person, usePipeline } from "./harness.js";

const install = usePipeline();
const DAY = 86_400_000;

describe("enqueueing", () => {
  it("stores nothing when the audience turns out to be unreadable halfway", async () => {
    const { dearly } = await install();
    const audience = {
      label: "broken.csv",
      async *read() {
        yield* listOf(people(700)).read();
        throw new DearlyError("invalid_input", "Line 701 has an open quote.");
      },
    };
    await expect(send(dearly, { template: letter(), audience })).rejects.toThrow("open quote");
    expect((await listSends(dearly)).items).toEqual([]);
    expect(await dearly.db.rows("SELECT FROM deliveries")).toEqual([]);
  });

  it("makes one send when the same key comes from many processes at once", async () => {
    const { dearly, open } = await install();
    const callers = [dearly, await open(), await open()];
    const request = { template: letter(), audience: listOf(people(3)), key: "once" };
    const results = await Promise.all([...callers, ...callers].map((caller) => send(caller, request)));
    expect(results.filter(({ created }) => created)).toHaveLength(1);
    expect(new Set(results.map((result) => result.send.id)).size).toBe(1);
  });

  it("knows a repeated command by its people and data, whatever their order and however the template was edited", async () => {
    const { dearly } = await install();
    const request = { template: letter(), audience: listOf(people(3)), trigger: { a: 1, b: 2 }, reuseWithinMs: DAY };
    await send(dearly, request);
    const isNew = async (changes) => (await send(dearly, { ...request, ...changes })).created;

    expect(await isNew({ audience: listOf(people(3).reverse()), trigger: { b: 2, a: 1 } })).toBe(false);
    expect(await isNew({ template: letter({ email: { from: "a@example.com", subject: "New", text: "New" } }) })).toBe(
      false,
    );
    expect(await isNew({ trigger: { a: 2 } })).toBe(true);
    expect(await isNew({ audience: listOf(people(4)) })).toBe(true);
    expect(await isNew({ reuseWithinMs: undefined })).toBe(true);
  });

  it("refuses to carry on with an earlier send whose provider is no longer set up", async () => {
    const { dearly, open } = await install();
    const request = { template: letter(), audience: listOf(people(1)), reuseWithinMs: DAY };
    await send(dearly, request);
    const without = await open({ providers: {} });
    await expect(send(without, request, { verify: true })).rejects.toThrow(/no provider named "mail"/);
  });

  it("keeps a filter that names no segment once, to say later whom it left out", async () => {
    const { dearly } = await install();
    const filter = parseFilter("plan = pro");
    const { id } = (await send(dearly, { template: letter(), audience: { filter } })).send;
    expect(await filterOfSend(dearly.db, id)).toEqual(filter);
    expect(await dearly.db.rows("TABLE send_filters")).toEqual([]);
  });

  it("gives a duplicate recipient one delivery, and lists the row", async () => {
    const { dearly } = await install();
    const audience = listOf([person(1), person(1, { email: "P1@Example.com" }), person(2)]);
    expect((await send(dearly, { template: letter(), audience })).send).toMatchObject({
      counts: { queued: 2 },
      rejectedRows: { duplicates: 1, rows: [{ kind: "duplicate", line: 2 }] },
    });
  });

  it.each([
    [
      "a channel with no provider",
      { outbox: false },
      { template: letter({ sms: { body: "Hi" } }) },
      /No provider sends sms/,
    ],
    [
      "marketing email with no public URL",
      { public_url: undefined },
      { template: letter({ kind: "marketing" }) },
      /DEARLY_PUBLIC_URL/,
    ],
    ["a channel that the template lacks", {}, { channels: ["push"] }, /has no push message/],
    ["an unknown template", {}, { template: "nothing" }, /no template named "nothing"/],
    ["a template with a syntax error", {}, { template: letter({ sms: { body: "{% if" } }) }, DearlyError],
  ])("refuses %s", async (_name, settings, request, error) => {
    const { dearly, enqueue } = await install(settings);
    await expect(enqueue(people(1), request)).rejects.toThrow(error);
    expect((await listSends(dearly)).items).toEqual([]);
  });
});

describe("listing deliveries", () => {
  it("pages by cursor, and takes a search as text", async () => {
    const { dearly, enqueue } = await install();
    await enqueue([...people(5), person(6, { email: "p_%@example.com" })]);
    const first = await listDeliveries(dearly, { limit: 4 });
    const second = await listDeliveries(dearly, { limit: 4, cursor: first.nextCursor! });

    expect([...first.items, ...second.items].map(({ line }) => line)).toEqual([6, 5, 4, 3, 2, 1]);
    expect(second.nextCursor).toBeNull();
    expect((await listDeliveries(dearly, { channel: "sms" })).items).toEqual([]);
    const waiting = { send: first.items[0].send, channel: "email", provider: "mail", status: "queued" };
    expect((await listDeliveries(dearly, waiting)).items).toHaveLength(6);
    expect((await listDeliveries(dearly, { to: "P_%" })).items).toMatchObject([{ line: 6 }]);
    await expect(listDeliveries(dearly, { send: "mistyped" })).rejects.toMatchObject({ code: "not_found" });
  });
});
