import type { Sink } from "../send/sink.js";
import { expectCount, percentile, whole } from "./figures.js";
import type { BenchProject } from "./project.js";
import { type BenchServer, startServer } from "./server.js";

/** A second or two of sending. A machine's speed changes little in that time, and much in a minute. */
const TURN = 2500;

interface Race {
  sink: Sink;
  /** How many people each project sends its receipt to. */
  recipients: number;
  recipientAt(place: number): object;
  trigger: object;
}

interface Side {
  server: BenchServer;
  milliseconds: number[];
  bytes: number;
}

/**
 * Two running projects send to the same people, in turns, and this prints how much longer the second took. Every turn
 * counts, so the time includes what a first send must compile and load.
 */
export async function compareInTurns(what: string, projects: readonly BenchProject[], race: Race): Promise<void> {
  const sides: Side[] = [];
  try {
    for (const { dir } of projects) sides.push({ server: await startServer("start", dir), milliseconds: [], bytes: 0 });
    for (let start = 0; start < race.recipients; start += TURN) {
      const length = Math.min(TURN, race.recipients - start);
      const to = Array.from({ length }, (_, place) => race.recipientAt(start + place));
      for (const side of (start / TURN) % 2 === 0 ? sides : sides.toReversed()) await takeTurn(side, to, race);
    }
  } finally {
    await Promise.all(sides.map(({ server }) => server.stop()));
  }
  report(what, sides as [Side, Side], race.recipients);
}

async function takeTurn(side: Side, to: object[], { sink, trigger }: Race): Promise<void> {
  const startedAt = performance.now();
  const [{ accepted, bytes }] = await Promise.all([
    sink.until(to.length),
    side.server.call("/v1/sends", { template: "receipt", to, trigger }),
  ]);
  side.milliseconds.push(performance.now() - startedAt);
  side.bytes += bytes;
  expectCount("messages at the sink", accepted, to.length);
}

function report(what: string, [without, within]: [Side, Side], recipients: number): void {
  const total = ({ milliseconds }: Side): number => milliseconds.reduce((sum, each) => sum + each);
  const pace = (side: Side): string =>
    `${whole((recipients / total(side)) * 1000)} a second (${whole(side.bytes / recipients)} bytes each)`;
  const added = (ratio: number): string => `${((ratio - 1) * 100).toFixed(1)}%`;
  const ratios = without.milliseconds.map((each, turn) => (within.milliseconds[turn] ?? NaN) / each);
  const [low, middle, high] = [0.25, 0.5, 0.75].map((share) => added(percentile(ratios, share)));
  console.log(`${what}: ${added(total(within) / total(without))} more time for ${whole(recipients)} people`);
  console.log(`  Without ${pace(without)}, with ${pace(within)}`);
  console.log(`  The median of ${ratios.length} turns is ${middle}, and the middle half are from ${low} to ${high}`);
}
