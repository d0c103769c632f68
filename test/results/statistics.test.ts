import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { clearWinner, differenceOf, intervalOf } from "../../shared/core/proportions.js";
import { machineReason, sweepsIn } from "../../shared/pipeline/results/tracking/machines.js";
import { Dealer } from "../../shared/pipeline/sends/dealer.js";
import { BROWSER } from "./harness.js";

/** The Park-Miller generator. */
function seeded(seed: number) {
  let state = seed;
  return () => (state = (state * 48_271) % 2_147_483_647) / 2_147_483_647;
}

function shareWithWinner(rates: number[], size: number, tests = 2000) {
  const random = seeded(18);
  const sample = (rate: number) => {
    let count = 0;
    for (let person = 0; person < size; person++) if (random() < rate) count++;
    return { size, count };
  };
  return (
    Array.from({ length: tests }, () => clearWinner(rates.map(sample))).filter((arm) => arm !== undefined).length /
    tests
  );
}

describe("a winner", () => {
  test.each([
    [2, 0.3, 20],
    [2, 0.03, 200],
    [2, 0.1, 1000],
    [2, 0.5, 3000],
    [4, 0.1, 500],
  ])(
    "is named in no more than about one test in twenty with %i identical arms, at a rate of %d for %i people",
    (arms, rate, size) => expect(shareWithWinner(Array(arms).fill(rate), size)).toBeLessThanOrEqual(0.055),
  );

  test("is found where one arm is truly better", () => {
    expect(shareWithWinner([0.1, 0.15], 1000, 500)).toBeGreaterThan(0.85);
    expect(
      clearWinner([
        { size: 100, count: 5 },
        { size: 100, count: 30 },
      ]),
    ).toBe(1);
    expect(
      clearWinner([
        { size: 0, count: 0 },
        { size: 100, count: 30 },
      ]),
    ).toBeUndefined();
  });
});

test("intervals are Wilson's and Newcombe's", () => {
  const interval = intervalOf({ size: 263, count: 81 });
  expect([interval.low, interval.high].map((end) => end.toFixed(4))).toEqual(["0.2553", "0.3662"]);
  const lift = differenceOf({ size: 70, count: 56 }, { size: 80, count: 48 });
  expect([lift.low, lift.high].map((end) => end.toFixed(4))).toEqual(["0.0524", "0.3339"]);
});

describe("dealing", () => {
  test("gives exact shares, to the nearest person", () => {
    const whole = (max: number, min = 1) => fc.integer({ min, max });
    const property = fc.property(whole(3000), whole(100), whole(5, 2), whole(1e6), (people, percent, arms, seed) => {
      const dealer = new Dealer(arms, percent, seeded(seed));
      const dealt = Array.from({ length: people }, () => dealer.next());
      const sizes = Array.from({ length: arms }, (_, arm) => dealt.filter((own) => own === arm).length);
      const tested = sizes.reduce((sum, size) => sum + size);
      expect([Math.floor((people * percent) / 100), Math.ceil((people * percent) / 100)]).toContain(tested);
      expect(Math.max(...sizes) - Math.min(...sizes)).toBeLessThanOrEqual(1);
    });
    fc.assert(property, { seed: 18, numRuns: 200 });
  });

  test("follows no pattern in a file", () => {
    const dealer = new Dealer(2, 100, seeded(18));
    const firstArmOnEvenLines = Array.from({ length: 4000 }, () => dealer.next()).filter(
      (arm, line) => arm === 0 && line % 2 === 0,
    );
    expect(Math.abs(firstArmOnEvenLines.length - 1000)).toBeLessThan(80);
  });
});

describe("machines", () => {
  test.each([
    ["click", BROWSER, null],
    [
      "click",
      "Mozilla/5.0 (iPhone; CPU iPhone OS 18_5 like Mac OS X) AppleWebKit/605.1.15 (KHTML, like Gecko) Version/18.5 Mobile/15E148 Safari/604.1",
      null,
    ],
    ["click", "python-requests/2.32.3", "bot"],
    ["click", "Slackbot-LinkExpanding 1.0 (+https://api.slack.com/robots)", "bot"],
    ["click", undefined, "no_agent"],
    ["open", "Mozilla/5.0", "apple_prefetch"],
    ["open", "Mozilla/5.0 (Windows NT 5.1; rv:11.0) Gecko Firefox/11.0 (via ggpht.com GoogleImageProxy)", null],
    ["open", "Mozilla/4.0 (compatible; ms-office; MSOffice 16)", null],
  ])("a %s by %s: %s", (kind, userAgent, reason) => {
    expect(machineReason(kind, { method: "GET", userAgent, purpose: undefined })).toBe(reason);
  });

  test("a sweep is one visitor's burst over three links, and nothing slower, smaller or later", () => {
    const hit = (url: string | null, at: number, agent = 1) => ({
      deliveryId: 1,
      sendId: "s",
      url,
      reason: null,
      agent,
      at,
    });
    const sweep = [hit(null, 0), hit("a", 10), hit("b", 700), hit("c", 1400)];
    const others = [hit("a", 1500, 2), hit("a", 5000), hit("a", 5100), hit("b", 5200), hit("c", 7000)];
    expect([...sweepsIn([...sweep, ...others])]).toEqual(sweep);
  });
});
