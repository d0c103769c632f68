import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { listSends, preflight, send, sendCauses } from "../../shared/index.js";
import { importPeople } from "../../shared/pipeline/ingest/import.js";
import { addSuppressions } from "../../shared/store/consent/suppressions.js";
import { addUnsubscribe } from "../../shared/store/consent/unsubscribes.js";
import { counts, letter, listOf, people, person, usePipeline } from "./harness.js";

const install = usePipeline();
const unsubscribe = (db, address: string) => addUnsubscribe(db, { addresses: [address] }, { source: "test" });

describe("a preflight", () => {
  it("groups failures by key, counts fallbacks and segments, and stores nothing", async () => {
    const { dearly, smtp } = await install();
    const template = letter({ sms: { body: "{{ customer.city | default: 'Hello' }} {{ customer.name }}" } });
    const rows = [
      person(1, { phone: "+14155550101", city: "x".repeat(200) }),
      person(2, { phone: "+14155550102" }),
      person(3, { name: "" }),
      person(4, { name: null }),
    ];
    const lines: unknown[] = [];
    const report = await preflight(
      dearly,
      { template, audience: listOf(rows) },
      { onFailure: ({ line }) => void lines.push(line) },
    );

    expect(report).toMatchObject({
      counts: { ready: 4, failed: 2, skipped: 2 },
      groups: [{ code: "missing_data", path: "customer.name", count: 2, examples: [{ line: 3 }, { line: 4 }] }],
      skips: [{ code: "no_address", count: 2 }],
      fallbacks: [{ path: "customer.city", count: 1 }],
      smsSegments: 3,
    });
    expect(lines).toEqual([3, 4]);
    expect((await listSends(dearly)).items).toEqual([]);
    expect(await dearly.db.rows("SELECT FROM template_versions")).toEqual([]);
    expect(smtp.connections).toBe(0);
  });

  it("groups by field the failures that no key is to blame for, as the send does", async () => {
    const { dearly, work, enqueue, finished } = await install();
    const blank = "{% if customer.vip %}Hello{% endif %}";
    const template = letter({ email: { from: "shop@example.com", subject: blank, text: "Hi" }, sms: { body: blank } });
    const rows = [person(1, { phone: "+14155550101" }), person(2)];
    const expected = [
      { path: null, count: 2, problem: { channel: "email", field: "subject" } },
      { path: null, count: 1, problem: { channel: "sms", field: "body" } },
    ];
    expect((await preflight(dearly, { template, audience: listOf(rows) })).groups).toMatchObject(expected);

    await work();
    const { id } = await finished(await enqueue(rows, { template }));
    expect((await sendCauses(dearly, id)).filter(({ status }) => status === "failed")).toMatchObject(expected);
  });

  it("says beforehand who unsubscribed, and a transactional message reaches them all", async () => {
    const { dearly, work, enqueue, finished } = await install();
    for (const { email } of people(3)) await unsubscribe(dearly.db, email);
    const report = await preflight(dearly, { template: letter({ kind: "marketing" }), audience: listOf(people(5)) });
    expect(report).toMatchObject({ counts: { ready: 2, skipped: 3 }, skips: [{ code: "unsubscribed", count: 3 }] });

    await work();
    expect((await finished(await enqueue(people(5)))).counts).toEqual(counts({ sent: 5 }));
  });

  it("gives the counts and causes of the real send, for any audience and template", async () => {
    const { dearly, work, finished } = await install({ default_providers: { email: "outbox" } });
    await importPeople(
      dearly,
      listOf([person(1, { id: "1", total: 5 }), person(2, { id: "2", day: "2027-01-01" }), person(3)]),
    );
    await unsubscribe(dearly.db, "p4@example.com");
    await addSuppressions(dearly.db, [{ address: "P5@example.com", cause: "hard_bounce" }]);
    await work();

    const oneOf = fc.constantFrom;
    const row = fc.record(
      {
        id: oneOf("1", "2", "9"),
        email: oneOf(...people(9).map(({ email }) => email), "P1@EXAMPLE.COM", "nope", null),
        phone: oneOf("+14155550101", "+14155550102", "555", null),
        name: oneOf("Ada", "", " ", null, "<b>", "x".repeat(1700)),
        total: oneOf(3, "4.5", "$1,200", 0, null),
        day: oneOf("2027-03-01", "01/02/2027", "soon", null),
        tags: oneOf([], ["a"], [null], null),
        unsubscribed: fc.boolean(),
      },
      { requiredKeys: [] },
    );
    const field = fc
      .subarray(
        [
          "{{ customer.name }}",
          "{{ customer.name | default: 'you' }}",
          "{% if customer.total %}{{ 10 | divided_by: customer.total }}{% endif %}",
          "{{ customer.day | date: '%B' | default: '' }}",
          "{% for tag in customer.tags %}{{ tag }}{% else %}none{% endfor %}",
          "{{ trigger.code | default: '' }}",
        ],
        { minLength: 1, maxLength: 3 },
      )
      .map((parts) => parts.join(" "));
    const summary = (groups) =>
      groups.map(({ status, code, path, count }) => `${status} ${code} ${path} ${count}`).sort();
    const seen = new Set<string>();

    await fc.assert(
      fc.asyncProperty(
        fc.array(row, { minLength: 5, maxLength: 30 }),
        field,
        field,
        oneOf("marketing", "transactional"),
        async (rows, subject, body, kind) => {
          const template = letter({
            kind,
            email: { from: "shop@example.com", subject, text: body },
            sms: { body },
            push: { body },
          });
          const request = { template, audience: listOf(rows) };
          const report = await preflight(dearly, request);
          const real = await finished((await send(dearly, request)).send.id);

          const { ready, ...rest } = report.counts;
          expect(real.counts).toEqual(counts({ sent: ready, ...rest }));
          expect(real.rejectedRows).toEqual(report.rejectedRows);
          expect(summary(await sendCauses(dearly, real.id))).toEqual(summary([...report.groups, ...report.skips]));
          for (const { code } of [...report.groups, ...report.skips]) seen.add(code);
        },
      ),
      { seed: 4, numRuns: 30 },
    );
    const causes = [
      "missing_data",
      "bad_value",
      "invalid_address",
      "too_large",
      "no_address",
      "unsubscribed",
      "suppressed",
    ];
    expect([...seen]).toEqual(expect.arrayContaining(causes));
  });
});
