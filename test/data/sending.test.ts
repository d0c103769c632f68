import { describe, expect, test } from "vitest";
import {
  defineProject,
  deleteCollectionRow,
  diff,
  getDelivery,
  listCollectionRows,
  preflight,
  preview,
  putCollection,
  putCollectionRow,
  retrySend,
  sendCauses,
  showDelivery,
} from "../../shared/index.js";
import { feedsOf } from "../../shared/pipeline/render/feeds/client.js";
import { FeedQueue } from "../../shared/pipeline/render/feeds/queue.js";
import { findFailedBatches } from "../../shared/store/sends/campaign-failures.js";
import { counts, latch, listOf, people, person, usePipeline } from "../pipeline/harness.js";
import { makeProject, writeFiles } from "../support/project.js";
import { waitFor } from "../support/wait.js";
import { letterOf, PRODUCTS, startFeed } from "./support.js";

const install = usePipeline();
const PRICE = letterOf('{% assign p = collections.products | find: "sku", customer.sku %}{{ p.name }}: {{ p.price }}');
const textOf = async (dearly, { id }) => (await showDelivery(dearly, id)).message?.text;

test("skips are counted by their text, alike in a preflight and in the send", async () => {
  const { dearly, work, enqueue, finished, smtp } = await install();
  const template = letterOf("{% if customer.why %}{% skip customer.why %}{% endif %}Hi");
  const rows = [person(1, { why: "A" }), person(2, { why: "A" }), person(3, { why: "B" }), person(4)];
  const skips = [2, 1].map((count, at) => ({
    status: "skipped",
    code: "by_template",
    count,
    problem: { message: "AB"[at] },
  }));
  expect((await preflight(dearly, { template, audience: listOf(rows) })).skips).toMatchObject(skips);
  await work();
  const id = await enqueue(rows, { template });
  expect((await finished(id)).counts).toEqual(counts({ sent: 1, skipped: 3 }));
  expect(await sendCauses(dearly, id)).toMatchObject(skips);
  expect(smtp.received).toHaveLength(1);

  const varied = await enqueue(people(1010), { template: letterOf("{% skip customer.name %}") });
  await finished(varied);
  const causes = await sendCauses(dearly, varied);
  expect([causes.length, causes[0].count]).toEqual([1001, 10]);
});

describe("a collection", () => {
  test("reaches a worker that lacks the folder, a fix reaches who failed, and what was sent stays as it was", async () => {
    const { dearly, open, work, enqueue, finished, deliveries } = await install();
    writeFiles(dearly.project.dir, { "collections/products.csv": PRODUCTS });
    const rows = ["A-1", "B-17", "B-17", "Z"].map((sku, n) => person(n, { sku }));
    const groups = [
      {
        count: 2,
        path: "collections.products[sku=B-17]",
        problem: { message: "No row of collections.products has sku B-17" },
      },
      { count: 1, path: "collections.products[sku=Z]" },
    ];
    expect((await preflight(dearly, { template: PRICE, audience: listOf(rows) })).groups).toMatchObject(groups);
    expect(await dearly.db.rows("SELECT FROM collections")).toEqual([]);

    await work(await open({ dir: makeProject() }));
    const id = await enqueue(rows, { template: PRICE, campaign: { name: "picks" } });
    await finished(id);
    expect(await sendCauses(dearly, id)).toMatchObject(groups);
    // As an alert names it, for a retry.
    const [{ deliveryIds }] = await findFailedBatches(dearly.db, {
      campaign: "picks",
      cause: "collections.products[]",
    });
    expect(deliveryIds).toHaveLength(3);

    await putCollectionRow(dearly, "products", "B-17", { name: "Congou", price: 3 });
    await deleteCollectionRow(dearly, "products", "A-1");
    await retrySend(dearly, id, {});
    expect((await finished(id)).counts).toEqual(counts({ sent: 3, failed: 1 }));
    await putCollection(dearly, "products", []);
    const texts = async () => Promise.all((await deliveries(id)).map((delivery) => textOf(dearly, delivery)));
    const asSent = ["Assam: 6.50", "Congou: 3", "Congou: 3", undefined];
    expect(await texts()).toEqual(asSent);
    const kept = JSON.stringify(await dearly.db.rows("SELECT data FROM data_reads"));
    expect(kept).toContain("Assam");
    expect(kept).not.toMatch(/black|Sencha/);

    // Older deliveries hold what they read in their own row.
    await dearly.db.rows(`WITH moved AS (DELETE FROM data_reads RETURNING *)
      UPDATE deliveries SET snapshot = json_build_object('data', data) FROM moved WHERE id = delivery_id`);
    expect(await texts()).toEqual(asSent);
  });

  test("is what changed last, the file or the stored rows, and a bad file leaves the last good", async () => {
    const { dearly, open } = await install();
    const write = (csv) => writeFiles(dearly.project.dir, { "collections/products.csv": csv });
    const skus = async (on = dearly) => (await listCollectionRows(on, "products")).items.map(({ sku }) => sku).join();
    write(PRODUCTS);
    expect(await skus()).toBe("A-1,B-2,C-3");
    write('sku,name\nX,"open');
    expect(await skus()).toBe("A-1,B-2,C-3");
    const report = await preflight(dearly, { template: PRICE, audience: listOf([person(1, { sku: "A-1" })]) });
    expect(report).toMatchObject({ counts: { ready: 1 }, warnings: [expect.stringMatching(/line 2.*last good/)] });

    write(PRODUCTS);
    await Promise.all(["D", "A-1"].map((sku) => putCollectionRow(dearly, "products", sku, { name: sku })));
    expect(await skus()).toBe("A-1,B-2,C-3,D");
    await deleteCollectionRow(dearly, "products", "B-2");
    await putCollectionRow(dearly, "products", "0", {});
    expect([await skus(), await skus(await open())]).toEqual(["A-1,C-3,D,0", "A-1,C-3,D,0"]);
    write("");
    expect(await skus(await open())).toBe("A-1,C-3,D,0");
    write("sku\nE\n");
    expect(await skus()).toBe("E");
    await putCollection(dearly, "products", [{ sku: "F" }]);
    expect(await skus()).toBe("F");
  });

  test("that is kept row by row does not remember every key that it ever had", async () => {
    const { dearly, open } = await install();
    const other = await open();
    const skus = async (on) => (await listCollectionRows(on, "products")).items.map(({ sku }) => sku).sort();
    writeFiles(dearly.project.dir, { "collections/products.csv": PRODUCTS });
    await deleteCollectionRow(dearly, "products", "B-2");
    expect(await skus(other)).toEqual(["A-1", "C-3"]);
    await dearly.db.rows(`UPDATE collections SET revision = 2000;
      INSERT INTO collection_changes SELECT name, n, edition, n, n, NULL FROM collections, generate_series(2, 2000) n`);

    await Promise.all([..."DEFG"].map((sku, at) => putCollectionRow(at % 2 ? other : dearly, "products", sku, {})));
    expect((await dearly.db.rows("SELECT FROM collection_changes")).length).toBeLessThan(5);
    for (const on of [dearly, other, await open()]) expect(await skus(on)).toEqual(["A-1", "C-3", ..."DEFG"]);
  });

  test("is read by a diff, and by a gallery's variations", async () => {
    const { dearly } = await install();
    writeFiles(dearly.project.dir, { "collections/products.csv": PRODUCTS });
    const audience = listOf(["A-1", "B-2", "C-3"].map((sku, n) => person(n, { sku })));
    const noted = (text) => letterOf(`{% assign p = collections.products | find: "sku", customer.sku %}${text}`);
    expect(await diff(dearly, { against: PRICE, template: noted("{{ p.note }}"), audience })).toMatchObject({
      counts: { changed: 1, newlyFailing: 2 },
    });
    const { variations } = await preflight(dearly, { template: noted("Hi{% if p.note %}!{% endif %}"), audience });
    expect(variations.map(({ count }) => count)).toEqual([2, 1]);
  });

  test("that does not exist fails, and is not taken for one with nothing in it", async () => {
    const { dearly } = await install();
    const template = letterOf("{% if collections.nope.size > 0 %}Hi{% else %}{% skip %}{% endif %}");
    expect((await preflight(dearly, { template, audience: listOf(people(1)) })).groups).toMatchObject([
      { code: "missing_data", problem: { message: "There is no collection named nope" } },
    ]);
  });
});

describe("a feed", () => {
  const settings = { allow_private_urls: true, secrets: { shop: "s3cret" } };
  const picks = (url, more = {}, text = "{{ feeds.picks.title }}") =>
    letterOf(text, { feeds: { picks: { url, ...more } } });

  test("is fetched once for each URL, with secrets that the ledger never holds", async () => {
    const { dearly, work, enqueue, finished, deliveries } = await install(settings);
    const feed = await startFeed((url, _, { headers }) =>
      headers.authorization === "Bearer s3cret"
        ? { title: `<${url.searchParams.get("plan")}> {{ 1 }}`, unread: "zzz" }
        : {},
    );
    const template = picks(`${feed.url}/?plan={{ customer.plan }}`, {
      headers: { authorization: "Bearer {{ secrets.shop }}" },
    });
    template.files["note/email.html"] = "<p>{{ feeds.picks.title }}</p>";
    const rows = people(30).map((row, n) => ({ ...row, plan: n % 2 ? "a&b" : "pro" }));
    await work();
    const id = await enqueue([...rows, { id: "no address", plan: "other" }, person(99)], { template });
    expect((await finished(id)).counts).toEqual(counts({ sent: 30, skipped: 1, failed: 1 }));
    expect(feed.asked.sort()).toEqual(["/?plan=a%26b", "/?plan=pro"]);

    feed.stop();
    const all = await deliveries(id);
    expect((await showDelivery(dearly, all[1].id)).message.html).toContain("&lt;a&amp;b&gt; {{ 1 }}");
    expect(all.at(-1)).toMatchObject({ reason: "missing_data", problems: [{ path: "customer.plan" }] });
    expect(JSON.stringify(await dearly.db.rows("SELECT * FROM deliveries"))).not.toMatch(/s3cret|zzz/);
  });

  test("that is slow, down, huge, not JSON or redirecting fails clearly, or falls back if it is optional", async () => {
    const { dearly, work, enqueue, finished, deliveries, smtp } = await install({
      ...settings,
      delivery: { max_attempts: 2 },
    });
    const feed = await startFeed(({ pathname }, response) => {
      if (pathname === "/down") response.writeHead(503).end();
      if (pathname === "/reset") response.destroy();
      if (pathname === "/huge") response.end(JSON.stringify({ title: "a".repeat(2_000_000) }));
      if (pathname === "/html") response.end("<html>Sign in</html>");
      if (pathname === "/deep") response.end("[".repeat(100) + "]".repeat(100));
      if (pathname === "/moved") response.writeHead(302, { location: "/elsewhere" }).end();
      if (pathname === "/gone") response.writeHead(404).end("{}");
      if (pathname === "/drip") response.write("{");
    });
    const faults = {
      slow: ["retries_exhausted", "did not answer in time"],
      drip: ["retries_exhausted", "did not answer in time"],
      down: ["retries_exhausted", "answered 503"],
      reset: ["retries_exhausted", "did not answer"],
      huge: ["too_large", "is over 1048576 bytes"],
      html: ["bad_value", "not JSON"],
      deep: ["bad_value", "nests too deep"],
      moved: ["bad_value", "a redirect"],
      gone: ["missing_data", "answered 404"],
    };
    await work();
    const sendAll = async (more, text) => {
      const sends = Object.keys(faults).map((path) => {
        const timeout = ["slow", "drip"].includes(path) ? "200ms" : "15s";
        return enqueue([person(1)], {
          template: picks(`${feed.url}/${path}?key={{ secrets.shop }}`, { timeout, ...more }, text),
        });
      });
      return Promise.all(sends.map(async (id) => (await finished(await id), (await deliveries(await id))[0])));
    };
    // A feed that failed must not pass for one with nothing to say.
    const failed = await sendAll({}, "{% unless feeds.picks.title %}{% skip %}{% endunless %}Hi");
    expect(failed.map(({ reason, problems, reply }) => [reason, problems[0]?.message ?? reply])).toEqual(
      Object.values(faults).map(([reason, says]) => [reason, expect.stringContaining(says)]),
    );
    expect(JSON.stringify(failed)).not.toContain("s3cret");
    expect(smtp.received).toEqual([]);
    expect(feed.asked).not.toContain("/elsewhere");

    const sent = await sendAll({ optional: true }, '{{ feeds.picks.title | default: "Our best" }}');
    expect(await Promise.all(sent.map((delivery) => textOf(dearly, delivery)))).toEqual(sent.map(() => "Our best"));
  });

  test("that hangs slows no other template, and its people get their message once it is back", async () => {
    const { dearly, work, enqueue, finished, deliveries, smtp } = await install({
      ...settings,
      smtp: { concurrency: 2 },
    });
    const back = latch();
    let isDown = true;
    const feed = await startFeed(async (_, response) => {
      if (!isDown) return { title: "Hi" };
      await back.opened;
      response.writeHead(503).end();
    });
    await work();
    const stuck = await enqueue(people(40), {
      template: picks(`${feed.url}/{{ customer.name }}`, { concurrency: 3, timeout: "1m" }),
    });
    await waitFor(() => feed.open === 3);
    expect((await finished(await enqueue(people(5, 100)))).counts).toEqual(counts({ sent: 5 }));
    expect([smtp.received.length, feed.mostOpen]).toEqual([5, 3]);

    isDown = false;
    back.open();
    expect((await finished(stuck)).counts).toEqual(counts({ sent: 40 }));
    const { timeline } = await getDelivery(dearly, (await deliveries(stuck))[0].id);
    expect(timeline).toContainEqual(
      expect.objectContaining({ event: "deferred", detail: expect.stringContaining("503") }),
    );
  });

  test("for more people than may wait at once costs no attempts, and asks once for each", async () => {
    const { work, enqueue, finished } = await install({ ...settings, delivery: { max_attempts: 1 } });
    const start = latch();
    const feed = await startFeed(() => start.opened.then(() => ({})));
    await work();
    const id = await enqueue(people(600), {
      template: picks(`${feed.url}/{{ customer.name }}`, { cache: 0 }, "{% if feeds.picks %}{% skip %}{% endif %}"),
    });
    await finished(await enqueue(people(600).map(({ name }) => ({ id: name }))));
    start.open();
    expect((await finished(id)).counts).toEqual(counts({ skipped: 600 }));
    expect(feed.asked).toHaveLength(600);
  });

  test("that everyone shares keeps a bounded number waiting, and if optional lets the others go on without it", async () => {
    const start = latch();
    const server = await startFeed((_, response) => start.opened.then(() => response.writeHead(503).end()));
    const client = feedsOf(defineProject({ dir: makeProject(), ...settings }));
    const limits = { cacheMs: 60_000, timeoutMs: 60_000, concurrency: 8, perSecond: Infinity };
    const feed = { name: "picks", isOptional: true, ...limits, request: () => ({ url: server.url, headers: {} }) };
    const load = async () => (await client.load(feed, {}, { canComeBack: true })).value;

    const answers = Array.from({ length: 3000 }, load);
    start.open();
    const values = await Promise.all(answers);
    expect(values.filter((value) => value === null)).toHaveLength(1000);
    expect(values.at(-1)).toMatchObject({ retry: { isAttempt: false } });
    expect(await Promise.all(Array.from({ length: 2000 }, load))).toEqual(Array(2000).fill(null));
    expect(server.asked).toHaveLength(1);
  });

  test("is counted by a preflight, which asks before making many requests", async () => {
    const { dearly, open } = await install(settings);
    const feed = await startFeed(() => ({ title: "Hi" }));
    const request = {
      template: picks(`${feed.url}/{{ customer.name }}`),
      audience: listOf([...people(120), { ...person(1), email: "twin@example.com" }]),
    };
    await expect(preflight(dearly, request)).rejects.toThrow("would make 120 requests");
    const guarded = await open({ allow_private_urls: false });
    expect((await preflight(guarded, request, { allowManyRequests: true })).groups).toMatchObject([
      { count: 121, problem: { message: expect.stringContaining("private address") } },
    ]);
    const sampled = await preview(dearly, {
      template: request.template,
      context: { feeds: { picks: { title: "Offline" } } },
    });
    expect(sampled.messages.email?.text).toBe("Offline");
    expect(feed.asked).toEqual([]);

    const report = await preflight(dearly, request, { allowManyRequests: (count) => count === 120 });
    expect(report).toMatchObject({ counts: { ready: 121 }, feedRequests: 120 });
    expect(feed.asked).toHaveLength(120);
  });

  test("keeps to its rate limit, and is spared the rest of a queue in an outage", async () => {
    const starts: number[] = [];
    const limited = new FeedQueue({ concurrency: 8, perSecond: 50 });
    const answer = async () => (starts.push(performance.now()), { kind: "value", value: 1, length: 1 } as const);
    await Promise.all([1, 2, 3, 4, 5].map(() => limited.ask(answer, new Set([{}]))));
    expect(starts[4] - starts[0]).toBeGreaterThan(75);

    let asked = 0;
    const queue = new FeedQueue({ concurrency: 2, perSecond: Infinity });
    const fail = async () => (asked++, { kind: "down", cause: "", isOutage: true } as const);
    const answers = await Promise.all(people(200).map(() => queue.ask(fail, new Set([{}]))));
    expect(answers.every(({ kind }) => kind === "down")).toBe(true);
    expect(asked).toBeLessThan(10);
  });
});
