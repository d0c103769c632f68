import { parse } from "csv-parse/sync";
import fc from "fast-check";
import { describe, expect, onTestFinished, test } from "vitest";
import { getReport, parseFilter, preflight, preview } from "../../shared/index.js";
import { trackerFor } from "../../shared/pipeline/consent/tracked-links.js";
import { recordFeedback } from "../../shared/pipeline/results/feedback.js";
import { countOutcomes } from "../../shared/pipeline/upkeep/outcomes.js";
import { addHits } from "../../shared/store/results/hits.js";
import { findTallies } from "../../shared/store/results/reports.js";
import { pruneSome } from "../../shared/store/sends/prune.js";
import { failUndelivered } from "../../shared/store/sends/status/reported.js";
import { startService } from "../channels/servers/service.js";
import { startWebhook } from "../channels/servers/webhook.js";
import { shared } from "../consent/harness.js";
import { launchBrowser, needsBrowser } from "../support/browser.js";
import { waitFor } from "../support/wait.js";
import { BROWSER, hrefsIn, letter, listOf, useTrackingShop, visit } from "./harness.js";

const hook = await shared(startWebhook());
const site = await shared(startService(() => ({ status: 200, body: "The shop" })));
const { url: hookUrl, secret } = hook.settings;
const { api, smtp, url, mail, read, reportWhen } = await useTrackingShop({
  status_webhook: { url: hookUrl, secret, events: ["clicked", "unsubscribed"] },
});

const PAGES = ["a?ids[]=1&next=https%3A%2F%2Fb.test%2F%3Fq%3D100%25#top", "b", "c"].map(
  (page) => `${site.url}/${page}`,
);
const SALE = letter(
  `<body>${PAGES.map((page, at) => `<a href="${page}">Link ${at}</a>`).join(" ")} {% unsubscribe %}</body>`,
);
const matching = async (where: string) =>
  (await api.post("/v1/people/match", { filter: parseFilter(where) })).examples.map(({ id }) => id);
const announced = (id: string) => hook.received.map(({ payload }) => payload).filter(({ data }) => data.send === id);

describe.concurrent("people and machines", () => {
  test.runIf(needsBrowser("tracking"))(
    "a browser that opens and clicks is one person, and a scanner is a machine",
    async () => {
      const { id, emails } = await mail(SALE, ["ada@example.com", "bo@example.com"]);
      const [ada, bo] = emails;
      await Promise.all([bo.pixel, ...bo.links.slice(0, 3)].map((link) => visit(link)));

      const inbox = await startService(() => ({
        status: 200,
        headers: { "content-type": "text/html" },
        body: ada.html,
      }));
      const browser = await launchBrowser();
      try {
        const page = await browser.newPage({ userAgent: BROWSER });
        await page.goto(inbox.url);
        await page.getByText("Link 0").click();
        await page.waitForURL((at) => at.origin === site.url);
        expect(page.url()).toBe(PAGES[0]);
      } finally {
        await Promise.all([browser.close(), inbox.stop()]);
      }

      expect(await reportWhen(id, ({ counts, machines }) => counts.clicked && machines.clicked)).toMatchObject({
        counts: { sent: 2, opened: 1, clicked: 1 },
        machines: { opened: 1, clicked: 1 },
        machineReasons: { sweep: 4 },
        links: [{ url: PAGES[0], clicked: 1 }],
      });
    },
  );

  test("each machine's hit has its reason, and only people reach segments, webhooks and getMessage", async () => {
    for (const id of ["cy", "di"]) await api.post("/v1/people", { id, email: `${id}@example.com` });
    const { id, emails } = await mail(letter(SALE.files["note/email.html"], {}, "spring"), [
      { id: "cy" },
      { id: "di" },
    ]);
    const [cy, di] = emails;
    expect((await visit(di.links[1], BROWSER, "HEAD")).headers.get("location")).toBe(PAGES[1]);
    await visit(di.links[1], "curl/8.5.0");
    expect((await visit(di.pixel, "Mozilla/5.0")).headers.get("content-type")).toBe("image/gif");
    for (const link of [cy.pixel, cy.pixel, cy.links[1], cy.links[1], cy.links[2]]) await visit(link);

    const report = await reportWhen(id, ({ links, machines }) => links.length === 2 && machines.opened);
    expect(report).toMatchObject({ counts: { opened: 1, clicked: 1 }, machines: { opened: 1, clicked: 1 } });
    expect(report.machineReasons).toEqual({ head: 1, bot: 1, apple_prefetch: 1 });
    expect(report.links.map(({ clicked }) => clicked)).toEqual([1, 1]);
    const { timeline } = await api.get(`/v1/deliveries/${di.id}`);
    expect(timeline.slice(-3).map(({ detail }) => detail)).toEqual([
      `head: ${PAGES[1]}`,
      `bot: ${PAGES[1]}`,
      "apple_prefetch",
    ]);

    for (const action of ["opened", "clicked"]) {
      expect(await matching(`${action} spring`)).toEqual(["cy"]);
    }
    const metricsOf = async (email) =>
      Object.keys((await api.get(`/customerio/v1/messages/${email.id}`)).message.metrics).sort();
    expect(await metricsOf(cy)).toEqual(["clicked", "created", "opened", "sent"]);
    expect(await metricsOf(di)).toEqual(["created", "sent"]);
    await waitFor(() => announced(id).length >= 2);
    expect(announced(id).map(({ type }) => type)).toEqual(["delivery.clicked", "delivery.clicked"]);
  });

  test("an unsubscribe counts once, for the email whose link was used", async () => {
    const first = await mail(SALE, ["ed@example.com"]);
    const second = await mail(SALE, ["ed@example.com"]);
    for (let times = 0; times < 2; times++) await fetch(first.emails[0].links[3], { method: "POST" });
    expect((await getReport(api.dearly, { send: first.id })).counts.unsubscribed).toBe(1);
    expect((await getReport(api.dearly, { send: second.id })).counts.unsubscribed).toBe(0);
    expect(await waitFor(() => announced(first.id)[0])).toMatchObject({
      type: "delivery.unsubscribed",
      data: { to: "ed@example.com" },
    });
  });

  test("a merge, an export and an erasure take the clicks along, and the link still works", async () => {
    for (const id of ["fay", "fay2"]) await api.post("/v1/people", { id, email: `${id}@example.com` });
    const { id, emails } = await mail(
      letter('<a href="https://shop.example.com/{{ customer.id }}">Yours</a>', {}, "own"),
      [{ id: "fay2" }],
    );
    const [link] = emails[0].links;
    await visit(link);
    await reportWhen(id, ({ counts }) => counts.clicked);
    await api.post("/v1/people/merge", { primary: { id: "fay" }, secondary: { id: "fay2" } });
    expect(await matching("clicked own")).toEqual(["fay"]);
    const [delivery] = (await api.get("/v1/people/fay/export")).deliveries;
    expect(delivery.events).toMatchObject([{ type: "clicked", detail: "https://shop.example.com/fay2" }]);

    await api.delete("/v1/people/fay");
    expect((await visit(link)).headers.get("location")).toBe("https://shop.example.com/fay2");
    const later = await mail(SALE, ["gus@example.com"]);
    await visit(later.emails[0].pixel);
    await reportWhen(later.id, ({ counts }) => counts.opened);
    expect(await getReport(api.dearly, { send: id })).toMatchObject({ counts: { clicked: 1 }, links: [] });
    expect(await api.dearly.db.rows("SELECT person_id, data FROM delivery_events WHERE send_id = $1", [id])).toEqual([
      { person_id: null, data: {} },
    ]);
  });

  test("do_not_track holds whatever a row or a merge says, and for mail that was sent before it", async () => {
    await api.post("/v1/people", { id: "hal", email: "hal@example.com", attributes: { do_not_track: true } });
    await api.post("/v1/people", { id: "ida", email: "ida@example.com" });
    await api.post("/v1/people", { id: "hal2", email: "hal2@example.com", attributes: { do_not_track: false } });
    await api.post("/v1/people/merge", { primary: { id: "hal2" }, secondary: { id: "hal" } });
    const { id, emails } = await mail(SALE, [
      { id: "hal2", do_not_track: false },
      { id: "ida" },
      "jo@example.com",
      "Late@example.com",
    ]);
    const [hal, ida, jo, late] = emails;
    expect([hal.pixel, hal.links.slice(0, 3)]).toEqual([undefined, PAGES]);
    await api.post("/v1/people", { id: "ida", attributes: { do_not_track: true } });
    await api.post("/v1/people", { email: "late@example.com", attributes: { do_not_track: true } });
    await visit(ida.links[0]);
    await visit(late.links[0]);
    await visit(jo.pixel);
    expect((await reportWhen(id, ({ counts }) => counts.opened)).counts.clicked).toBe(0);
  });
});

test("a link that is fetched without end neither fills the log nor hides a click on another", async () => {
  const { id, emails } = await mail(SALE, ["loop@example.com"]);
  const hit = { deliveryId: Number(emails[0].id), sendId: id, reason: null, agent: 1, at: Date.now() };
  await addHits(api.dearly.db, [
    ...Array(2000).fill({ ...hit, url: PAGES[0] }),
    { ...hit, url: PAGES[1], at: hit.at + 5000 },
  ]);
  await visit(emails[0].pixel);
  expect((await reportWhen(id, ({ counts }) => counts.clicked)).links).toHaveLength(2);
  const logged = await api.dearly.db.rows("SELECT FROM delivery_events WHERE send_id = $1 AND type = 'clicked'", [id]);
  expect(logged.length).toBeLessThan(210);
});

test("any valid link redirects to itself", async () => {
  const tracker = trackerFor(api.dearly.signingKey, url, "0", "no-such-send-0");
  const odd = fc.string({ unit: fc.constantFrom(..."[]{}%20&=?#/:+'\"<>é€😀 |") });
  const property = fc.asyncProperty(
    fc.webUrl({ withQueryParameters: true, withFragments: true }),
    odd,
    async (start, end) => {
      const link = `${start}/${end}`.trim();
      fc.pre(URL.canParse(link));
      const location = (await visit(tracker.link(link))).headers.get("location");
      // A header holds only ASCII, so anything else comes as a browser would have encoded it.
      expect(location).toBe(/^[!-~]+$/.test(link) ? link : new URL(link).href);
    },
  );
  await fc.assert(property, { seed: 18, numRuns: 200 });
  expect((await visit(`${tracker.link("https://a.test/")}x`)).status).toBe(404);
});

test("a preview shows the real links, a preflight the true size, and Customer.io's tracked turns tracking off", async () => {
  expect(hrefsIn((await preview(api.dearly, { template: SALE })).messages.email.html).slice(0, 3)).toEqual(PAGES);
  const long = letter(`{% for n in (1..700) %}<a href="${PAGES[1]}">Go</a>{% endfor %}`);
  expect((await preview(api.dearly, { template: long })).warnings).toEqual([]);
  const { warnings } = await preflight(api.dearly, { template: long, audience: listOf(["kim@example.com"]) });
  expect(warnings).toEqual([expect.stringContaining("1 email is over the 102 KB")]);
  for (const tracked of [false, true]) {
    const to = `tracked-${tracked}@example.com`;
    const body = `<a href="${PAGES[1]}">Go</a>`;
    await api.post("/customerio/v1/send/email", {
      to,
      identifiers: { email: to },
      from: "shop@example.com",
      subject: "Hi",
      body,
      tracked,
    });
    const { links, pixel } = await read(await waitFor(() => smtp.receivedBy(to)[0]));
    expect([links[0] !== PAGES[1], pixel !== undefined]).toEqual([tracked, tracked]);
  }
});

test("providers' reports count once, in JSON and CSV, for the send and its template", async () => {
  const { id, emails } = await mail(letter("<p>Hi</p>", {}, "plain"), ["lu@example.com", "mo@example.com"]);
  for (const [email, news] of [
    [0, "delivered"],
    [0, "delivered"],
    [1, "bounced"],
  ])
    await recordFeedback(api.dearly, { deliveryId: emails[email].id, news });
  const report = await api.get(`/v1/sends/${id}/report`);
  expect(report.counts).toEqual({
    sent: 2,
    delivered: 1,
    bounced: 1,
    complained: 0,
    unsubscribed: 0,
    opened: 0,
    clicked: 0,
    converted: 0,
  });
  expect(report.timeline.reduce((sum, { counts }) => sum + counts.sent, 0)).toBe(2);
  expect((await api.get("/v1/templates/plain/report")).counts).toEqual(report.counts);
  expect(parse(await api.get(`/v1/sends/${id}/report.csv`), { columns: true })[0]).toMatchObject({
    part: "total",
    sent: "2",
    bounced: "1",
  });
  for (const path of ["sends/nope", "templates/nope", "campaigns/nope"])
    expect((await api.call("GET", `/v1/${path}/report`)).status).toBe(404);
});

test("a template's and a campaign's counts are kept, so that none of their sends is read", async () => {
  const { db } = api.dearly;
  const { id, emails } = await mail(letter("<p>Hi</p>", {}, "many"), ["pia@example.com", "quin@example.com"]);
  await db.rows(`
    INSERT INTO sends (id, version_id, kind, obeys_unsubscribes, resends_uncertain, routes, audience, campaign, step, context, settings)
    SELECT 'many' || n, version_id, kind, true, false, routes, '', 'crowd', 2, '{}', '{}' FROM sends, generate_series(1, 3000) n WHERE id = '${id}';
    INSERT INTO batches (send_id, channel, route, priority, queued) SELECT id, 'email', 'mail', 0, 1 FROM sends WHERE campaign = 'crowd';
    UPDATE batches SET queued = 0, sent = 1, finished_at = now() WHERE send_id LIKE 'many%'; ANALYZE sends, batches`);
  const scopes = [{ template: "many" }, { campaign: "crowd", step: 2 }];
  const sent = () => Promise.all(scopes.map(async (scope) => (await getReport(api.dearly, scope)).counts.sent));
  expect(await sent()).toEqual([3002, 3000]);

  const [delivery] = await db.rows('SELECT id, batch_id AS "batchId" FROM deliveries WHERE id = $1', [emails[0].id]);
  await waitFor(async () => (await db.rows("SELECT FROM batches WHERE worker_id IS NOT NULL")).length === 0);
  await db.transaction((transaction) => failUndelivered(transaction, delivery, "Blocked", false));
  expect(await sent()).toEqual([3001, 3000]);
  await countOutcomes(api.dearly);
  expect(await sent()).toEqual([3001, 3000]);

  await waitFor(() =>
    db.transaction(async (transaction) => {
      const sql = `SELECT sum(seq_tup_read + idx_tup_fetch)::integer AS rows FROM pg_stat_xact_user_tables
                   WHERE relname IN ('sends', 'batches')`;
      const [before] = await transaction.rows(sql);
      for (const scope of scopes) await findTallies(transaction, scope, "day");
      return (await transaction.rows(sql))[0].rows - before.rows < 100;
    }),
  );
});

test("links redirect while PostgreSQL is down, and count when it is back", async () => {
  const { id, emails } = await mail(SALE, ["ned@example.com"]);
  let isBack = false;
  const restart = api.postgres.restart().then(() => (isBack = true));
  onTestFinished(() => restart);
  await waitFor(
    () =>
      api.dearly.db.rows("SELECT 1").then(
        () => false,
        () => true,
      ),
    { intervalMs: 1 },
  );
  expect((await visit(emails[0].links[1])).headers.get("location")).toBe(PAGES[1]);
  expect(isBack).toBe(false);
  await restart;
  await reportWhen(id, ({ counts }) => counts.clicked === 1);
});

test("pruning leaves no results, and the links go on working", async () => {
  const { emails } = await mail(SALE, ["oz@example.com"]);
  while (await api.dearly.db.transaction((transaction) => pruneSome(transaction, 0)));
  expect(await api.dearly.db.rows("SELECT FROM result_counts UNION ALL SELECT FROM delivery_events")).toEqual([]);
  expect((await visit(emails[0].links[2])).headers.get("location")).toBe(PAGES[2]);
});
