import { setTimeout as sleep } from "node:timers/promises";
import fc from "fast-check";
import { expect, test } from "vitest";
import { query } from "../support/sql.js";
import { waitFor } from "../support/wait.js";
import { startShop, tablesHolding, useDatabases } from "./harness.js";

// Families of four people are identified, merged, erased, unsubscribed and mailed all at once, through two servers.
// Each person carries a mark, which merges pass on and messages print. So a message shows whom it reached.

const databases = useDatabases();
const SEED = Number(process.env.SEED ?? 20270301);
const FAMILIES = Number(process.env.FAMILIES ?? 24);

/** Two have an id and an email, one has only an email, and one only an id. */
const MEMBERS = ["a", "b", "c", "d"] as const;
type Member = (typeof MEMBERS)[number];
const ACTIONS = ["identify", "move", "merge", "join", "erase", "unsubscribe", "mail", "mailAll", "broadcast"] as const;

const member = fc.constantFrom(...MEMBERS);
const step = fc.record({
  action: fc.constantFrom(...ACTIONS),
  who: member,
  other: member,
  server: fc.nat(1),
  afterMs: fc.nat(12),
});
/** Each thread takes its steps in turn, while the family's other threads take theirs. */
const family = fc.array(fc.array(step, { minLength: 3, maxLength: 3 }), { minLength: 4, maxLength: 4 });

const files = {
  "templates/offer/template.yaml": `email:
  from: shop@example.com
  subject: "{{ trigger.call }}"
`,
  "templates/offer/email.txt": "{{ customer | json }}",
  "campaigns/offer.yaml": "trigger: broadcast\nsteps:\n  - send: offer\n",
};

test(`no one erased survives, and no one who opted out is mailed (seed ${SEED})`, async () => {
  const url = await databases.create();
  const shops = [await startShop(url, { files }), await startShop(url, { files })] as const;
  let clock = 0;
  /** When each mark's erasure or unsubscribe was answered. Whatever is asked for later must not reach them. */
  const [erased, optedOut] = [new Map<string, number>(), new Map<string, number>()];

  async function race(threads: typeof family extends fc.Arbitrary<infer Threads> ? Threads : never, number: number) {
    const markOf = (who: Member) => `mark${number}${who}`;
    const emailOf = (who: Member) => `${markOf(who)}@example.com`;
    const nameOf = (who: Member) => (who === "c" ? emailOf(who) : `${number}-${who}`);
    const ref = (who: Member) => (who === "c" ? { email: emailOf(who) } : { id: nameOf(who) });
    for (const who of MEMBERS) {
      const email = who === "d" ? undefined : emailOf(who);
      await shops[0].post("/v1/people", { ...ref(who), email, attributes: { family: number, [markOf(who)]: true } });
    }

    // A name must keep its mark. So no call makes a new person under one that a merge has freed, or moves c's email.
    const update = (who: Member, attributes: object) =>
      ["PUT", `/customerio/api/v1/customers/${nameOf(who)}`, { ...attributes, _update: true }] as const;
    const mayJoin = !threads.flat().some(({ action, who }) => action === "merge" && (who === "c" || who === "d"));

    async function take({ action, who, other, server, afterMs }: (typeof threads)[0][0]) {
      await sleep(afterMs);
      const trigger = { call: ++clock };
      const path = `/v1/people/${nameOf(who)}`;
      // A row that gives an address would rightly store it again after an erasure.
      const withId = who === "c" ? "a" : who;
      const filter = { attribute: { field: "family", operator: "eq", value: number } };
      const calls = {
        identify: update(who, { seen: trigger.call }),
        move: update(who === "a" ? "a" : "b", { email: `moved${trigger.call}@example.com` }),
        merge: ["POST", "/v1/people/merge", { primary: ref(other === "c" ? "d" : other), secondary: ref(who) }],
        join: mayJoin ? (["POST", "/v1/people", { ...ref("d"), ...ref("c") }] as const) : update(who, { seen: 0 }),
        erase: ["DELETE", `${path}?block=true`, undefined],
        unsubscribe: ["POST", `${path}/unsubscribes`, {}],
        mail: ["POST", "/v1/sends", { template: "offer", to: ref(withId), trigger }],
        mailAll: ["POST", "/v1/sends", { template: "offer", filter, trigger }],
        broadcast: ["POST", "/v1/campaigns/offer/broadcasts", { filter, trigger }],
      } as const;
      const [method, route, body] = calls[action];
      const answer = await shops[server]!.call(method, route, body);
      expect([200, 201, 202, 204, 404, 409], `${action}: ${JSON.stringify(answer.body)}`).toContain(answer.status);
      const done = action === "erase" ? erased : action === "unsubscribe" ? optedOut : undefined;
      if (answer.status < 300 && !done?.has(markOf(who))) done?.set(markOf(who), ++clock);
    }
    await Promise.all(
      threads.map(async (steps) => {
        for (const one of steps) await take(one);
      }),
    );
  }

  const families = fc.sample(family, { seed: SEED, numRuns: FAMILIES, unbiased: true });
  await Promise.all(
    [0, 1, 2].map(async (lane) => {
      for (let number = lane; number < FAMILIES; number += 3) await race(families[number]!, number);
    }),
  );
  await shops[0].post("/v1/sends", { template: "offer", filter: { all: true }, trigger: { call: ++clock } });
  const unfinished = `SELECT FROM deliveries WHERE status IN ('queued', 'sending')
    UNION ALL SELECT FROM journeys WHERE due_at IS NOT NULL`;
  await waitFor(async () => (await query(url, unfinished)).length === 0);

  const reached = shops.flatMap(({ smtp }) =>
    smtp.received.flatMap(({ raw }) => {
      const text = raw.toString().replaceAll("=\r\n", "");
      const call = Number(/^Subject: (\d+)/m.exec(text)![1]);
      return [...text.matchAll(/"(mark\d+\w)":/g)].map(([, mark]) => ({ mark: mark!, call }));
    }),
  );
  for (const size of [reached.length, erased.size, optedOut.size]) expect(size).toBeGreaterThan(FAMILIES / 2);
  expect(
    reached.filter(({ mark, call }) => call > Math.min(erased.get(mark) ?? call, optedOut.get(mark) ?? call)),
  ).toEqual([]);
  expect(new Set(reached.map(({ mark, call }) => `${mark} ${call}`)).size).toBe(reached.length);
  const holding = await tablesHolding(url, [...erased.keys()].join("|"));
  expect(holding.filter((table) => table !== "unsubscribes")).toEqual([]);
  expect(await query(url, "SELECT id FROM deliveries WHERE status NOT IN ('sent', 'skipped')")).toEqual([]);
  expect(await query(url, "SELECT id FROM deliveries WHERE person_id NOT IN (SELECT id FROM people)")).toEqual([]);
});
