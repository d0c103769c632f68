import { createServer } from "node:http";
import { describe, expect, onTestFinished, test } from "vitest";
import { defineProject, diff, inlineTemplate, publishTemplate, type DiffReport } from "../../shared/index.js";
import { letter, listOf, people, person, usePipeline } from "../pipeline/harness.js";
import { makeProject } from "../support/project.js";

const project = defineProject({ dir: makeProject() });
const sms = (body: string) => inlineTemplate("note", { kind: "transactional", sms: { body } });
const html = (markup: string) =>
  inlineTemplate("note", { email: { from: "shop@example.com", subject: "Hello", html: markup } });
const texted = (rows) => rows.map((row, at) => ({ phone: `+1415555${String(at).padStart(4, "0")}`, ...row }));
const compare = (against, template, rows, on = project) => diff(on, { against, template, audience: listOf(rows) });
const edits = ({ groups }: DiffReport) =>
  groups.map(({ count, changes }) => [count, ...changes.map((one) => `${one.kind} ${one.removed} > ${one.added}`)]);

describe("with no database", () => {
  test("sorts each delivery into same, changed, newly failing, newly ready or unsent", async () => {
    const report = await compare(
      sms("{% if customer.vip %}Dear{% else %}Hi{% endif %} {{ customer.name }} of {{ customer.town }}"),
      sms("{% if customer.vip %}Dearest{% else %}Hi{% endif %} {{ customer.name }} of {{ customer.city }}"),
      [
        ...texted([
          { name: "Ada", town: "Oslo", city: "Oslo" },
          { name: "Bo", town: "Oslo", city: "Oslo", vip: true },
          { name: "Cy", town: "Oslo" },
          { name: "Di", city: "Oslo" },
          { town: "Oslo", city: "Oslo" },
        ]),
        { email: "no-phone@example.com" },
      ],
    );
    expect(report.counts).toEqual({ same: 1, changed: 1, newlyFailing: 1, newlyReady: 1 });
    expect(report.unsent).toEqual({ failed: 1, skipped: 1 });
    expect(report.groups).toMatchObject([
      { status: "newly_failing", path: "customer.city", examples: [{ attributes: { name: "Cy" } }] },
      { status: "newly_ready", path: "customer.town" },
      { status: "changed", changes: [{ field: "body", removed: "Dear", added: "Dearest", trail: "Bo of Oslo" }] },
    ]);
    expect(report.stillFailing).toMatchObject([{ path: "customer.name", count: 1 }]);
  });

  test("groups like changes across names, branches and lengths of a loop, and keeps unlike ones apart", async () => {
    const body = (name: string, item: string, cut: number) =>
      sms(
        `Hi ${name}, {% if customer.vip %}star{% else %}friend{% endif %} {{ customer.note | truncate: ${cut} }} is it.` +
          `{% for n in (1..customer.items) %} and one ${item} {{ n }}{% endfor %}`,
      );
    const rows = Array.from({ length: 40 }, (_, at) => ({
      first: `First${at}`,
      last: at % 3 ? `Last${at}` : `van der Last${at}`,
      vip: at % 2 === 0,
      items: 1 + (at % 5),
      note: at < 4 ? `lengthy-remark-${at}` : "brief",
    }));
    const report = await compare(
      body("{{ customer.first }}", "item", 40),
      body("{{ customer.first }} {{ customer.last }}", "parcel", 8),
      texted(rows),
    );
    expect(edits(report)).toEqual([
      [36, "words First4, > First4 Last4,", "words item > parcel"],
      [4, "words First0, > First0 van der Last0,", "words lengthy-remark-0 > lengt...", "words item > parcel"],
    ]);
  });

  test("tells words, links and layout apart, and does not repeat them for the text part", async () => {
    const page = (verb: string, path: string, color: string, more = "") =>
      html(`<p style="color:${color};margin:0">${verb} <a href="https://example.com/${path}">the shop</a></p>${more}`);
    const before = page("Visit", "old", "red");
    expect(edits(await compare(before, page("See", "new", "blue"), people(2)))).toEqual([
      [
        2,
        "words Visit > See",
        "link https://example.com/old > https://example.com/new",
        "layout color:red > color:blue",
      ],
    ]);
    expect(edits(await compare(before, page("Visit", "old", "red", "<hr>"), people(1)))).toEqual([
      [1, "layout  > 1 <hr>"],
    ]);
  });

  test("finds the changed characters in text that has no spaces", async () => {
    const report = await compare(sms("ご注文を受け付けました"), sms("ご予約を受け付けました"), texted([{}]));
    expect(edits(report)).toEqual([[1, "words 注文 > 予約"]]);
  });

  test("the clock, random values, links and a plugin's roots make no difference", async () => {
    let calls = 0;
    const on = defineProject({ dir: makeProject(), plugins: [{ roots: { counter: () => ({ n: ++calls }) } }] });
    const body = `<p>{{ "now" | date: "%s%L" }} {% random 1000000 %} {% generate_uuid %} {{ counter.n }} {% unsubscribe %}</p>`;
    const report = await compare(html(body), html(`{% comment %}Edited{% endcomment %}${body}`), people(50), on);
    expect(report).toMatchObject({ counts: { same: 50, changed: 0 }, groups: [] });
    expect(calls).toBe(50);
  });

  test("compares push, and counts a channel that is added or removed", async () => {
    const push = (title: string, more: object) => inlineTemplate("note", { push: { title, body: "Hi" }, ...more });
    const report = await compare(
      push("Old", { sms: { body: "Hi" } }),
      push("New", { in_app: { body: "Hi" } }),
      texted([{}]),
    );
    expect(report.groups.map(({ status, channel, code }) => [status, channel, code])).toEqual([
      ["newly_skipped", "sms", "no_channel"],
      ["newly_ready", "in_app", "no_channel"],
      ["changed", "push", null],
    ]);
  });

  test("a new skip is a change, and names its reason", async () => {
    const report = await compare(
      sms("Hi"),
      sms('{% unless customer.n %}{% skip "Nothing new" %}{% endunless %}Hi'),
      texted([{}, { n: 1 }]),
    );
    expect(report.counts).toMatchObject({ same: 1, changed: 1, newlyFailing: 0 });
    expect(report.groups).toMatchObject([{ status: "newly_skipped", problem: { message: "Nothing new" } }]);
  });

  test("a feed is loaded for both templates, and many requests need leave", async () => {
    const server = createServer((request, response) => response.end(JSON.stringify({ pick: request.url })));
    await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
    onTestFinished(() => void server.close().closeAllConnections());
    const url = `http://127.0.0.1:${(server.address() as { port: number }).port}/{{ customer.n }}`;
    const fed = (body: string) => ({
      name: "note",
      files: { "note/template.yaml": JSON.stringify({ feeds: { picks: { url } }, sms: { body } }) },
    });
    const [before, after] = [fed("Try {{ feeds.picks.pick }}"), fed("See {{ feeds.picks.pick }}")];
    const on = defineProject({ dir: makeProject(), allow_private_urls: true });
    const rows = texted(Array.from({ length: 150 }, (_, n) => ({ n })));
    expect(edits(await compare(before, after, rows.slice(0, 3), on))).toEqual([[3, "words Try > See"]]);
    await expect(compare(before, after, rows, on)).rejects.toThrow(/requests to the template's feeds/);
  });

  test("says which side does not compile, and what needs a database", async () => {
    await expect(compare(sms("{% if %}"), sms("Hi"), people(1))).rejects.toThrow(/old template does not compile/);
    await expect(diff(project, { template: sms("Hi"), against: sms("Ho"), recent: 5 })).rejects.toThrow(/no database/);
  });
});

describe("with a database", () => {
  const install = usePipeline();
  const saying = (text: string, more = {}) =>
    letter({ email: { from: "shop@example.com", subject: "Hi", text }, ...more });

  test("recent deliveries are rendered with their own data, newest first, across sends and pages", async () => {
    const { dearly, enqueue, work, finished } = await install();
    await publishTemplate(dearly, saying("Total {{ event.total }}"));
    const worker = await work();
    const event = (data: object) => ({ template: "letter", event: { name: "paid", id: "1", timestamp: 1, data } });
    await finished(await enqueue(people(3), event({ total: 5 })));
    await finished(await enqueue(people(2, 4), event({ amount: 7 })));
    await worker.stop();

    const template = saying("Total {{ event.amount | default: event.total }}");
    const report = await diff(dearly, { template, recent: 4 });
    expect(report).toMatchObject({ version: 1, counts: { same: 2, changed: 0, newlyFailing: 0, newlyReady: 2 } });
    expect(report.groups).toMatchObject([
      { path: "event.total", examples: [{ to: "p5@example.com", deliveryId: "5" }, { to: "p4@example.com" }] },
    ]);

    await enqueue(people(1200, 10), event({ total: 1 }));
    expect((await diff(dearly, { template, recent: 5000 })).counts).toMatchObject({ same: 1203, newlyReady: 2 });
  });

  test("shows no link that would change a recipient's consent", async () => {
    const { dearly } = await install();
    const links = "{% unsubscribe_url %} {% manage_subscription_preferences_url %} {% view_in_browser_url %}";
    const { groups } = await diff(dearly, {
      against: saying("Hello"),
      template: saying(`Hello ${links}`),
      audience: listOf(people(1)),
    });
    expect(groups[0].changes[0].added.replace(/http\S+?\/\/[^/]+/g, "")).toBe(
      "/u/example /preferences/example /view/example",
    );
  });

  test("an edit that makes a message marketing shows who would no longer get it", async () => {
    const { dearly } = await install();
    await publishTemplate(dearly, saying("Hello"));
    const audience = listOf([person(1), person(2, { unsubscribed: true })]);
    const { groups } = await diff(dearly, { template: saying("Hello", { kind: "marketing" }), audience });
    expect(groups).toContainEqual(expect.objectContaining({ status: "newly_skipped", code: "unsubscribed", count: 1 }));
    await expect(diff(dearly, { template: "letter", against: 9, audience })).rejects.toThrow("Its newest is 1");
  });
});
