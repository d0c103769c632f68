import { describe, expect, it } from "vitest";
import { defineProject, getSend, preflight } from "../../shared/index.js";
import { quietUntil } from "../../shared/pipeline/consent/quiet-hours.js";
import { waitFor } from "../support/wait.js";
import { counts, letter, listOf, people, person, usePipeline } from "./harness.js";

const install = usePipeline();
const HOUR = 3_600_000;
const offer = letter({ kind: "marketing" }, "offer");

describe("a schedule", () => {
  it("gives each person a local time, and an unknown zone the project's, with a warning", async () => {
    const { dearly, enqueue, deliveries } = await install({ timezone: "America/New_York" });
    const zones = ["Europe/Oslo", "Mars/Base", "Asia/Tokyo"];
    const id = await enqueue(
      zones.map((timezone, place) => person(place, { timezone })),
      { at: "2099-07-01 09:00" },
    );

    const due = Object.fromEntries(
      (await deliveries(id)).map(({ line, dueAt }) => [zones[line! - 1], dueAt.toISOString()]),
    );
    expect(due).toEqual({
      "Europe/Oslo": "2099-07-01T07:00:00.000Z",
      "Mars/Base": "2099-07-01T13:00:00.000Z",
      "Asia/Tokyo": "2099-07-01T00:00:00.000Z",
    });
    expect(await getSend(dearly, id)).toMatchObject({
      state: "scheduled",
      warnings: [expect.stringContaining("Mars/Base")],
    });
  });

  it("warns beforehand of a time that has passed, for as many people as it has", async () => {
    const { dearly } = await install();
    const audience = listOf([person(1, { timezone: "Asia/Tokyo" }), person(2, { timezone: "Pacific/Honolulu" })]);
    const warningsAt = async (at) => (await preflight(dearly, { template: letter(), audience, at })).warnings;
    const clockInUtc = new Date().toISOString().slice(0, 16);

    expect(await warningsAt("2020-03-01T09:00Z")).toEqual([expect.stringContaining("has passed for 2 people")]);
    expect(await warningsAt(clockInUtc)).toEqual([expect.stringContaining("has passed for 1 person")]);
    expect(await warningsAt("09:00")).toEqual([]);
  });

  it("sends at an instant, and not before", async () => {
    const { work, enqueue, finished, deliveries } = await install();
    await work();
    const at = new Date(Date.now() + 600);
    const id = await enqueue(people(1), { at });
    expect((await finished(id)).counts).toEqual(counts({ sent: 1 }));
    expect((await deliveries(id))[0].finishedAt!.getTime()).toBeGreaterThanOrEqual(at.getTime());
  });

  it("skips what expired before a worker came", async () => {
    const { smtp, work, enqueue, finished, deliveries } = await install();
    const id = await enqueue(people(2), { at: new Date(Date.now() - 5 * HOUR), expiresAfterMs: HOUR });
    await work();
    expect((await finished(id)).counts).toEqual(counts({ skipped: 2 }));
    expect((await deliveries(id))[0].reason).toBe("expired");
    expect(smtp.received).toEqual([]);
  });

  it.each(["tomorrow", "2099-02-30 09:00", "25:00", "09:00Z"])("refuses %j, and says what to write", async (at) => {
    const { enqueue } = await install();
    await expect(enqueue(people(1), { at })).rejects.toThrow(/is not a time to send at. Write an instant/);
  });
});

describe("quiet hours", () => {
  it.each([
    ["21:00", "08:00", "2027-01-10T12:00:00Z", undefined],
    ["21:00", "08:00", "2027-01-10T20:00:00Z", "2027-01-11T07:00:00Z"],
    ["21:00", "08:00", "2027-01-11T06:59:30Z", "2027-01-11T07:00:00Z"],
    ["21:00", "08:00", "2027-01-11T07:00:00Z", undefined],
    // The night on which clocks go forward is an hour shorter, and the one on which they go back an hour longer.
    ["21:00", "08:00", "2027-03-27T21:00:00Z", "2027-03-28T06:00:00Z"],
    ["21:00", "08:00", "2027-10-30T21:00:00Z", "2027-10-31T07:00:00Z"],
    // 02:30 does not exist on the first of those nights, and comes twice on the second.
    ["22:00", "02:30", "2027-03-27T23:00:00Z", "2027-03-28T01:30:00Z"],
    ["22:00", "02:30", "2027-10-31T00:10:00Z", "2027-10-31T00:30:00Z"],
    ["22:00", "02:30", "2027-10-31T01:10:00Z", "2027-10-31T01:30:00Z"],
  ])("from %s to %s in Oslo, at %s, last until %s", (from, to, now, end) => {
    const project = defineProject({ quiet_hours: { from, to } });
    expect(quietUntil(project, "email", { timezone: "Europe/Oslo" }, Date.parse(now))).toBe(end && Date.parse(end));
  });

  it("defer marketing where it is night, and never a transactional message", async () => {
    const clock = (hours: number) => new Date(Date.now() + hours * HOUR).toISOString().slice(11, 16);
    const { dearly, work, enqueue, finished, deliveries } = await install({
      quiet_hours: { from: clock(-1), to: clock(2) },
    });
    await work();
    const id = await enqueue([person(1), person(2, { timezone: "Asia/Tokyo" })], { template: offer });
    const asleep = await waitFor(async () =>
      (await deliveries(id)).find(({ dueAt }) => dueAt.getTime() > Date.now() + HOUR),
    );

    expect(asleep).toMatchObject({ to: "p1@example.com", status: "queued" });
    await waitFor(async () => (await getSend(dearly, id)).counts.sent === 1);
    expect((await finished(await enqueue([person(1)]))).counts).toEqual(counts({ sent: 1 }));
  });
});

describe("a frequency cap", () => {
  it("holds when workers send to the same people at once, and spares transactional messages", async () => {
    const { dearly, smtp, open, work, enqueue, finished, deliveries } = await install({
      frequency_caps: [{ max: 2, per: "1d" }],
    });
    const workers = [dearly, await open(), await open()];
    await Promise.all(workers.map((on) => work(on)));
    const sends = await Promise.all([1, 2, 3, 4, 5, 6].map(() => enqueue(people(8), { template: offer })));
    await Promise.all(sends.map(finished));

    for (const { email } of people(8)) expect(smtp.receivedBy(email)).toHaveLength(2);
    const reasons = (await Promise.all(sends.map(deliveries))).flat().map(({ reason }) => reason);
    expect(reasons.filter((reason) => reason === "frequency_cap")).toHaveLength(32);
    expect((await preflight(dearly, { template: offer, audience: listOf(people(9)) })).counts).toEqual({
      ready: 1,
      failed: 0,
      skipped: 8,
    });
    expect((await finished(await enqueue(people(8)))).counts).toEqual(counts({ sent: 8 }));
  });
});
