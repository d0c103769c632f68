import { describe, expect, it } from "vitest";
import { audienceOf, retrySend, send } from "../../shared/index.js";
import { importPeople } from "../../shared/pipeline/ingest/import.js";
import { writeFiles } from "../support/project.js";
import { counts, letter, listOf, person, usePipeline } from "./harness.js";

const install = usePipeline();

async function sendAndFail(rows, request = {}) {
  const pipeline = await install();
  await pipeline.work();
  const id = await pipeline.enqueue(rows, request);
  await pipeline.finished(id);
  pipeline.smtp.reset();
  async function retry(options) {
    const retried = await retrySend(pipeline.dearly, id, options);
    const { counts } = await pipeline.finished(id);
    const parsed = await Promise.all(pipeline.smtp.received.map(pipeline.smtp.parse));
    return { ...retried, counts, mail: parsed.map(({ to, subject }) => `${to.text}: ${subject}`).sort() };
  }
  return { ...pipeline, id, retry };
}

describe("a retry", () => {
  it("sends only what failed, from a whole fixed file", async () => {
    const { retry } = await sendAndFail([person(1), person(2, { name: null }), person(3)]);
    const result = await retry({
      audience: listOf([person(3), person(2, { name: "Bo", email: "P2@example.com" }), person(1)]),
    });
    expect(result).toMatchObject({ retried: 1, warnings: [], counts: counts({ sent: 3 }) });
    expect(result.mail).toEqual(["P2@example.com: Hello Bo"]);
  });

  it("finds the row of a fixed address by its other columns", async () => {
    const { retry } = await sendAndFail([
      person(1),
      person(2, { email: "p2@example" }),
      person(3, { email: "p3.example.com" }),
    ]);
    expect((await retry({ audience: listOf([person(3), person(2)]) })).mail).toEqual([
      "p2@example.com: Hello P2",
      "p3@example.com: Hello P3",
    ]);
  });

  it("reaches no one twice when an address is fixed to one that the send has", async () => {
    const { retry } = await sendAndFail([person(1, { id: "1" }), person(2, { id: "2", email: "nope" })]);
    const result = await retry({ audience: listOf([person(2, { id: "2", email: "p1@example.com" })]) });
    expect(result).toMatchObject({ mail: [], counts: counts({ sent: 1, failed: 1 }) });
  });

  it("finds the row of a fixed email address when the send has reached its phone", async () => {
    const phone = "+14155550100";
    const template = letter({ sms: { body: "Hi" } });
    const { retry } = await sendAndFail([person(1, { phone }), person(2, { phone, email: "nope" })], { template });
    const result = await retry({ audience: listOf([person(1, { phone }), person(2, { phone })]) });
    expect(result).toMatchObject({ mail: ["p2@example.com: Hello P2"], counts: counts({ sent: 4 }) });
  });

  it("sends a fixed address its own profile, and not that of the address that it replaces", async () => {
    const { dearly, smtp, work, enqueue, finished } = await install();
    await importPeople(dearly, listOf([person(1), person(2)]));
    smtp.fail("rcpt", "550 5.1.1 No such user", { to: "p1@example.com" });
    await work();
    const id = await enqueue([{ email: "p1@example.com" }]);
    await finished(id);
    await retrySend(dearly, id, { audience: listOf([{ email: "p2@example.com" }]) });
    await finished(id);
    expect((await smtp.parse(smtp.receivedBy("p2@example.com")[0])).subject).toBe("Hello P2");
  });

  it.each([
    ["trigger data", { attributes: { email: "bad" }, trigger: { code: "secret" } }, {}],
    ["extra column", { attributes: { email: "bad", plan: "b", code: "secret" } }, { plan: "b" }],
  ])("does not hand one row's %s to a row that only looks like it", async (_what, row, alike) => {
    const { dearly, smtp, work, finished } = await install();
    const subject = "{{ trigger.code | default: customer.code }}";
    const template = letter({ email: { from: "shop@example.com", subject, text: "Hi" } });
    const first = { attributes: { email: "wrong", plan: "a" } };
    await work();
    const { id } = (await send(dearly, { template, audience: audienceOf([first, row]) })).send;
    await finished(id);

    await retrySend(dearly, id, { audience: listOf([first.attributes, { ...alike, email: "other@example.com" }]) });
    await finished(id);
    expect(smtp.received).toEqual([]);
    const fixed = { ...row, attributes: { ...row.attributes, email: "right@example.com" } };
    await retrySend(dearly, id, { audience: audienceOf([fixed]) });
    await finished(id);
    expect(smtp.received.map(({ to }) => to[0])).toEqual(["right@example.com"]);
  });

  it("takes up only those skipped deliveries to which a row gives an address", async () => {
    const template = letter({ sms: { body: "Hi" }, push: { title: "Hi", body: "There" } });
    const { retry } = await sendAndFail([person(1), person(2), person(3)], { template });
    const result = await retry({ audience: listOf([person(1, { phone: "+14155550100" }), person(2)]) });
    expect(result).toMatchObject({ retried: 1, counts: counts({ sent: 4, skipped: 5 }) });
  });

  it("adds no recipient, and says which rows it left out", async () => {
    const { retry } = await sendAndFail([person(1, { name: null })]);
    const result = await retry({ audience: listOf([person(1), person(9)]) });
    expect(result.mail).toEqual(["p1@example.com: Hello P1"]);
    expect(result.warnings).toEqual([expect.stringContaining("line 2 matches no one")]);
  });

  it("takes fixed trigger data", async () => {
    const template = letter({
      email: { from: "shop@example.com", subject: "{{ trigger.a }} {{ trigger.b }}", text: "Hi" },
    });
    const { retry } = await sendAndFail([person(1)], { template, trigger: { a: "Old" } });
    expect((await retry({ trigger: { b: "news" } })).mail).toEqual(["p1@example.com: Old news"]);
  });

  it("keeps the send's version when files change, unless the latest is asked for", async () => {
    const { dearly, smtp, work, enqueue, finished } = await install();
    const write = (subject: string) =>
      writeFiles(
        dearly.project.templatesDir,
        letter({ email: { from: "shop@example.com", subject, text: "Hi" } }).files,
      );
    write("Hi {{ customer.name }}");
    const id = await enqueue([person(1), person(2, { name: null })], { template: "letter" });
    write("Hey {{ customer.name | default: 'you' }}");
    await work();
    await finished(id);

    await retrySend(dearly, id);
    expect((await finished(id)).counts).toEqual(counts({ sent: 1, failed: 1 }));
    await retrySend(dearly, id, { latest: true });
    expect((await finished(id)).counts).toEqual(counts({ sent: 2 }));
    expect((await Promise.all(smtp.received.map(smtp.parse))).map(({ subject }) => subject)).toEqual([
      "Hi P1",
      "Hey you",
    ]);
  });
});
