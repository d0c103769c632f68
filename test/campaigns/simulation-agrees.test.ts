import fc from "fast-check";
import { expect, it, onTestFinished } from "vitest";
import { MINUTE } from "../../shared/core/duration.js";
import { simulate, startWorker } from "../../shared/index.js";
import { advanceDue } from "../../shared/pipeline/campaigns/advance.js";
import { wakeListeners } from "../../shared/pipeline/campaigns/listening.js";
import { getCampaign } from "../../shared/pipeline/campaigns/manage.js";
import { ingest } from "../../shared/pipeline/ingest/ingest.js";
import { useApi } from "../api/harness.js";
import { writeFiles } from "../support/project.js";
import { waitFor } from "../support/wait.js";
import { campaign } from "./files.js";

const SEED = Number(process.env.SIMULATION_SEED ?? 1);
const [CAMPAIGNS, PEOPLE, EVENTS] = [14, 5, 5];
const START = Date.UTC(2030, 0, 1);

const api = useApi({
  files: {
    // An event without n fails it, and so does a person without a phone or a device on those channels.
    "templates/note/template.yaml": `kind: transactional
email:
  from: shop@example.com
  subject: "{{ event.n }} got {{ journey.got.n | default: 'none' }} with {{ journey.events | default: '' | json }} {{ customer.seen | default: 'new' }}"
sms: { body: "{{ event.n }}" }`,
    "templates/note/email.txt": "Hello",
  },
});

const numbers = fc.sample(fc.noBias(fc.nat()), { seed: SEED, numRuns: 20_000 });
const below = (limit: number) => numbers.pop()! % limit;
const oneOf = <Item>(...items: Item[]) => items[below(items.length)];
const times = <Item>(length: number, make: (index: number) => Item) =>
  Array.from({ length }, (_, index) => make(index));
const hours = () => `${1 + below(2)} hours`;

function randomStep(depth: number): object {
  const inner = () => times(below(3), () => randomStep(depth + 1));
  const condition = () => oneOf("event.kind == 1", "customer.phone", "customer.seen", "event.kind != 0");
  const kinds = [
    () => ({ send: "note", channels: ["email"] }),
    () => ({ send: "note", if: condition() }),
    () => ({ wait: hours() }),
    () => ({
      wait_for: { event: "paid", if: oneOf("awaited.kind == event.kind", undefined), timeout: hours(), as: "got" },
    }),
    () => ({ digest: { for: hours(), key: oneOf("{{ event.kind }}", undefined) } }),
    () => ({ send: "note", channels: ["sms", "email"], fallback: true }),
    () => oneOf({ stop_unless: condition() }, { set: { copy: "{{ event.n }}" } }),
    () => ({ branch: [{ if: condition(), steps: inner() }, { steps: inner() }] }),
    () => ({ split: ["a", "b"].map((name) => ({ name, percent: 50, steps: inner() })) }),
  ];
  return kinds[below(depth < 2 ? kinds.length : kinds.length - 2)]();
}

function randomCase(index: number) {
  const name = `c${index}`;
  const definition = {
    trigger: { event: name },
    if: oneOf(undefined, undefined, "event.kind != 2"),
    exit: oneOf(
      undefined,
      { event: "left" },
      { event: "left", if: "awaited.kind == event.kind" },
      { if: "customer.seen" },
    ),
    steps: [
      ...times(2 + below(2), () => randomStep(0)),
      { send: "note", channels: ["email"] },
      // After a wait, so that no message of the person's is being rendered at that moment.
      ...oneOf([], [{ wait: "30 minutes" }, { update_person: { attributes: { seen: "seen" } } }]),
    ],
  };
  const people = times(PEOPLE, (n) => ({
    id: `${name}-${n}`,
    email: `${name}-${n}@example.com`,
    ...oneOf({}, { phone: `+14155550${100 + index * PEOPLE + n}` }),
  }));
  // Each event is at its own minute of the hour, so that no timer falls together with another's.
  const events = people.flatMap(({ id }) =>
    times(EVENTS, (n) => ({
      minute: n * 31,
      id,
      name: oneOf(name, name, name, "paid", "paid", "left"),
      data: { kind: below(3), ...(below(12) > 0 && { n }) },
    })),
  );
  return { name, definition, people, events };
}

it(
  `a simulation agrees with the runner and the worker, on random campaigns (seed ${SEED})`,
  { timeout: 180_000 },
  async () => {
    const { dearly } = api;
    const { db } = dearly;
    const cases = times(CAMPAIGNS, randomCase);
    const record = (signals) => db.transaction((transaction) => ingest(dearly, transaction, signals));
    for (const { name, definition } of cases) writeFiles(api.dir, campaign(name, definition));
    await record(cases.flatMap(({ people }) => people.map((attributes) => ({ person: {}, attributes }))));

    const simulated = [];
    for (const { name, events } of cases) {
      const given = events.map(({ minute, id, ...event }) => ({
        ...event,
        person: { id },
        timestamp: new Date(START + minute * MINUTE),
      }));
      simulated.push(await simulate(dearly, { campaign: name, events: given.toReversed() }));
    }
    expect(await db.rows("SELECT FROM events UNION ALL SELECT FROM journeys UNION ALL SELECT FROM sends")).toEqual([]);

    // The real thing, with time passed by bringing every journey's due time nearer.
    const worker = await startWorker(dearly);
    onTestFinished(() => worker.stop());
    const MINUTES_LEFT = "round(date_part('epoch', due_at - now()) / 60)";
    const sentAt = new Map<number, number>();
    const events = cases.flatMap((one) => one.events);
    for (let now = 0; now < Infinity;) {
      await record(
        events
          .filter(({ minute }) => minute === now)
          .map(({ id, name, data }) => ({ person: { id }, event: { name, data } })),
      );
      await waitFor(
        async () => {
          if ((await db.rows("SELECT FROM deliveries WHERE finished_at IS NULL")).length > 0) return false;
          await db.rows(`UPDATE journeys SET due_at = now() WHERE ${MINUTES_LEFT} = 0`);
          await wakeListeners(dearly, new AbortController().signal);
          return (await advanceDue(dearly, (transaction, signals) => ingest(dearly, transaction, signals))) === 0;
        },
        { intervalMs: 2 },
      );
      for (const { id } of await db.rows<{ id: number }>("SELECT id FROM deliveries"))
        if (!sentAt.has(id)) sentAt.set(id, now);
      const [{ soonest }] = await db.rows<{ soonest: number | null }>(
        `SELECT min(${MINUTES_LEFT}) AS soonest FROM journeys`,
      );
      const next = Math.min(
        now + (soonest ?? Infinity),
        ...events.flatMap(({ minute }) => (minute > now ? minute : [])),
      );
      if (next < Infinity)
        await db.rows(
          `UPDATE journeys SET due_at = now() + (${MINUTES_LEFT} - $1) * interval '1 minute' WHERE due_at IS NOT NULL`,
          [next - now],
        );
      now = next;
    }

    for (const [index, { name, definition }] of cases.entries()) {
      const rows = await db.rows<{
        id: number;
        step: number;
        channel: string;
        address: string;
        status: string;
        reason: string;
      }>(
        "SELECT d.id, step, channel, address, status, reason FROM deliveries d JOIN sends s ON s.id = send_id WHERE campaign = $1",
        [name],
      );
      const real = [];
      for (const { id, step, channel, address, status, reason } of rows) {
        const subject =
          status === "sent" && channel === "email"
            ? (await api.get(`/v1/deliveries/${id}/message`)).messages.email.subject
            : null;
        real.push(
          [sentAt.get(id), step, channel, address, status === "sent" ? "ready" : status, reason, subject].join(),
        );
      }
      const { messages, endings, steps } = simulated[index];
      const report = await getCampaign(dearly, name);
      const why = JSON.stringify(definition);
      const foreseen = messages.map((m) =>
        [(m.at.getTime() - START) / MINUTE, m.step, m.channel, m.to, m.status, m.reason, m.subject].join(),
      );
      expect(foreseen.sort(), why).toEqual(real.sort());
      expect(report.journeys, why).toMatchObject(endings);
      expect(
        steps.map(({ entered }) => entered),
        why,
      ).toEqual(report.steps.map(({ counts }) => counts.entered));
    }
    const statuses = new Set(simulated.flatMap(({ messages }) => messages.map(({ status }) => status)));
    expect(statuses).toEqual(new Set(["ready", "failed", "skipped"]));
  },
);
