import { defineConfig } from "vitest/config";
import { LongestFirst } from "./test/support/order.js";

/** The tests that need no build, and start no server or browser. */
const UNIT = [
  "test/{config,dialects,liquid}/*.test.ts",
  "test/audience/!(filter).test.ts",
  "test/message/!(text-in-browser).test.ts",
  "test/alerts/rules.test.ts",
  "test/campaigns/{check,paths}.test.ts",
  "test/channels/{compose,smtp-refusals}.test.ts",
  "test/data/{files,reads,skip}.test.ts",
  "test/results/statistics.test.ts",
  "test/segments/calendar.test.ts",
  "test/studio/editing.test.ts",
];

/** The tests that replace a module with `vi.mock`, and so need a process each. */
const MOCKS = ["test/channels/{webhook,wire}.test.ts"];

export default defineConfig({
  test: {
    // Generous, since tests wait on conditions and start real servers; none asserts on speed.
    testTimeout: 90_000,
    hookTimeout: 90_000,
    // Enough to keep two cores busy while one file waits.
    maxWorkers: 3,
    // Loading Dearly and MJML anew for each file would take longer than most files' tests do.
    isolate: false,
    setupFiles: "test/support/each-file.ts",
    sequence: { sequencer: LongestFirst },
    // Built code runs as it is.
    server: { deps: { external: [/\/dist\/(services|shared)\//] } },
    projects: [
      { extends: true, test: { name: "unit", include: UNIT } },
      { extends: true, test: { name: "mocks", include: MOCKS, isolate: true } },
      {
        extends: true,
        test: {
          name: "servers",
          include: ["test/**/*.test.ts"],
          exclude: [...UNIT, ...MOCKS],
          globalSetup: "test/support/whole-run.ts",
        },
      },
    ],
  },
});
