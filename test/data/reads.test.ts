import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { checkTemplate } from "../../shared/message/check.js";
import { Collection } from "../../shared/message/data/collection.js";
import { Reads } from "../../shared/message/data/reads.js";
import { replay } from "../../shared/message/data/replay.js";
import { inputFromContext } from "../../shared/message/samples.js";
import { compiled, htmlSource, OPTIONS, smsSource, sourceOf } from "../message/helpers.js";

const ROWS = [
  { sku: "A-1", name: "Assam", price: "6.50", kind: "black", note: null },
  { sku: "B-2", name: "Sencha <fresh>", price: "9", kind: "green", note: "New" },
  { sku: "17", name: "Keemun", price: "12", kind: "black", note: null },
];
const FIND = '{% assign p = collections.teas | find: "sku", customer.sku %}';

async function renderWith(source, customer = {}, collection = new Collection(ROWS)) {
  const template = await compiled(source);
  const reads = new Reads({ collections: new Map([["teas", collection]]), feeds: new Map() });
  const input = { ...inputFromContext({ customer }), data: () => reads };
  return { rendered: await template.render(template.channels[0], input), kept: reads.kept() };
}

describe("a collection in a render", () => {
  test("keeps only what was read, and escapes it", async () => {
    const { rendered, kept } = await renderWith(htmlSource(`${FIND}<p>{{ p.name }}</p>`), { sku: "B-2" });
    expect(rendered.message.html).toContain("Sencha &lt;fresh&gt;");
    expect(kept).toEqual({ collections: { teas: [3, {}, [['find:"sku","B-2"', { name: "Sencha <fresh>" }]]] } });
  });

  test.each(["dearly", "shopify", "liquidjs", "zeta"])("names what was not found, in %s", async (dialect) => {
    const source = sourceOf({ dialect, sms: { body: `${FIND}{{ p.name }} {{ p.note }}` } });
    const miss = { code: "missing_data", path: "collections.teas[sku=B-17]" };
    expect((await renderWith(source, { sku: "B-17" })).rendered.problems[0]).toMatchObject({
      ...miss,
      message: "No row of collections.teas has sku B-17",
    });
    expect((await renderWith(source, { sku: 17 })).rendered.problems).toMatchObject([
      { message: "collections.teas[sku=17].note is missing" },
    ]);
  });

  test("a person with nothing to look up fails for that, and is not given the first row", async () => {
    const { rendered } = await renderWith(smsSource(`${FIND}{{ p.name }}`));
    expect(rendered.problems).toMatchObject([{ path: "customer.sku" }]);
  });

  test("looks at a large collection's rows once for all renders", async () => {
    let looks = 0;
    const rows = Array.from({ length: 20_000 }, (_, n) => ({
      get sku() {
        return (looks++, `S${n}`);
      },
      name: `Tea ${n}`,
      note: null,
    }));
    const collection = new Collection(rows);
    const body = `${FIND}{{ p.name }}{{ p.note | default: "." }}{{ collections.teas | slice: 0, 2 | size }}{{ collections.teas | sample: 3 | size }}`;
    for (const n of [5, 19_999, 77]) {
      const { rendered, kept } = await renderWith(smsSource(body), { sku: `S${n}` }, collection);
      expect(rendered.message.body).toBe(`Tea ${n}.23`);
      expect(JSON.stringify(kept).length).toBeLessThan(120);
    }
    expect(looks).toBeLessThan(20_010);

    const all = '{% assign names = collections.teas | map: "name" %}{% unless names %}{% skip %}{% endunless %}a';
    expect((await renderWith(smsSource(all), {}, collection)).rendered).toMatchObject({ reason: "limit_exceeded" });
  });

  test("renders as a plain list does, and again the same from what was kept", async () => {
    const value = fc.constantFrom("a", "b", "1", "1.0", "01", " ", 1, 2.5, true, false, null);
    const row = fc.record(
      { k: value, n: fc.integer({ min: 0, max: 3 }), o: fc.record({ l: fc.array(value, { maxLength: 2 }) }) },
      { requiredKeys: ["n"] },
    );
    const argument = fc.constantFrom('"a"', '"1"', "1", "1.0", "2.5", "true", "false", "nil", "customer.absent");
    const step = fc.oneof(
      fc
        .tuple(fc.constantFrom("where", "reject", "where_not"), fc.constantFrom("k", "n"), argument)
        .map(([f, k, v]) => `${f}: "${k}", ${v}`),
      fc.constantFrom(
        'sort: "n"',
        'sort_natural: "k"',
        "reverse",
        "uniq",
        'uniq: "k"',
        'compact: "k"',
        "slice: 1, 2",
        "sample: 2",
        'where: "k"',
        'where_exp: "r", "r.n > 1"',
        "concat: collections.teas",
      ),
    );
    const use = fc.constantFrom(
      '{% for r in x limit: 2 %}{{ r.n }}{{ r.k | default: "-" }}{{ r.o.l.size | default: "" }}{% else %}none{% endfor %}',
      "{{ x | json }}",
      "{{ x.size }}{{ x.last.n | default: 9 }}{% if x.first == x.last %}same{% endif %}",
      '{{ x | has: "k", 1 }}{{ x | find_index: "n", 2 | default: "no" }}',
      '{% assign r = x | find: "k", "1" %}{% if r contains "o" %}o{% endif %}{% for pair in r %}{{ pair[0] }}{% else %}e{% endfor %}',
      '{{ x | map: "n" | join }}{{ x | sum: "n" }}{{ x | group_by: "n" | size }}',
    );
    let sent = 0;
    await fc.assert(
      fc.asyncProperty(
        fc.array(row, { maxLength: 6 }),
        fc.array(step, { maxLength: 3 }),
        use,
        async (given, steps, end) => {
          const rows = JSON.parse(JSON.stringify(given));
          const template = await compiled(
            smsSource(`{% assign x = ${["collections.teas", ...steps].join(" | ")} %}:${end}`),
          );
          const input = inputFromContext({});
          const shown = async (more) => (await template.render("sms", { ...input, ...more })).message;
          const reads = new Reads({ collections: new Map([["teas", new Collection(rows)]]), feeds: new Map() });
          const message = await shown({ data: () => reads });
          expect(message).toEqual(await shown({ roots: { collections: { teas: rows } } }));
          if (!message) return;
          sent++;
          expect(await shown({ data: () => replay(JSON.parse(JSON.stringify(reads.kept()))) })).toEqual(message);
        },
      ),
      { seed: 19, numRuns: 1000 },
    );
    expect(sent).toBeGreaterThan(700);
  });

  test("leaves the name to a dialect's own data", async () => {
    const template = await compiled(sourceOf({ dialect: "liquidjs", sms: { body: "{{ collections.teas }}" } }));
    const reads = new Reads({ collections: new Map([["teas", new Collection(ROWS)]]), feeds: new Map() });
    const input = { ...inputFromContext({ trigger: { collections: { teas: "mine" } } }), data: () => reads };
    expect((await template.render("sms", input)).message.body).toBe("mine");
  });
});

describe("check", () => {
  const finder = async () => ({ loaded: new Map([["teas", new Collection(ROWS)]]), names: ["teas"] });
  const feeds = {
    picks: { url: "https://shop.example.com/?plan={{ customer.plan }}", headers: { a: "{{ secrets.a }}" } },
  };
  const check = (body, sample?, more = {}) =>
    checkTemplate(
      sourceOf({ sms: { body }, ...more }, sample && { "samples/a.json": JSON.stringify(sample) }),
      OPTIONS,
      finder,
    );

  test.each([
    [`${FIND}{{ p.prise }}`, "error", "Did you mean price?"],
    [`${FIND}{{ p.nmae | default: "a" }}`, "error", "Did you mean name?"],
    ["{% for p in collections.teas %}{{ p.weight }}{% endfor %}", "error", "Its columns are sku, name"],
    ['{{ collections.teas | where: "knd", "a" | size }}', "error", "Did you mean kind?"],
    ["{{ collections.teas.name }}", "error", "Pick a row first"],
    ["{{ collections.tea | size }}", "error", "Did you mean collections.teas?"],
    ["{{ colections.teas | size }}", "error", "Did you mean collections.teas?"],
    ["{{ collections.stores | size }}", "warning", "dearly pull"],
    ["{{ feeds.picks }}", "error", "Declare it"],
  ])("finds the fault in %s", async (body, severity, hint) => {
    expect((await check(body)).problems).toMatchObject([{ severity, hint: expect.stringContaining(hint) }]);
  });

  test("asks a sender only for what a sender supplies, and renders samples with no request", async () => {
    const sample = { customer: { sku: "A-1" }, feeds: { picks: { title: "Hi" } } };
    expect(await check(`${FIND}{{ p.name }}{{ feeds.picks.title }}`, sample, { feeds })).toMatchObject({
      problems: [],
      contract: {
        required: ["customer.plan", "customer.sku"],
        loaded: ["collections.teas", "collections.teas[].name", "collections.teas[].sku", "feeds.picks.title"],
      },
    });
    expect((await check("{{ feeds.picks.titel }}", sample, { feeds })).problems).toMatchObject([
      { severity: "error", hint: expect.stringContaining("Did you mean feeds.picks.title?") },
    ]);
    expect((await check("{{ feeds.picks.title }}", {}, { feeds })).problems).toMatchObject([
      { severity: "warning", code: "not_sampled" },
    ]);
  });

  test.each([
    [{ url: "https://a.example.com/{{ feeds.other }}" }, "A feed cannot read feeds"],
    [{ url: "https://a.example.com/{{ customer.id | nope }}" }, "nope"],
    [{ url: "https://a.example.com", cache: 5 }, "duration"],
    [{ url: "https://a.example.com", timeout: "2h" }, "a minute at most"],
  ])("refuses the feed %j", async (picks, says) => {
    const { problems } = await check("{{ feeds.picks }}", undefined, { feeds: { picks } });
    expect(problems).toMatchObject([{ severity: "error", message: expect.stringContaining(says) }]);
  });

  test("a message cannot read secrets", async () => {
    expect((await check("{{ secrets.a }}", undefined, { feeds })).problems).toMatchObject([{ code: "unknown_root" }]);
  });
});
