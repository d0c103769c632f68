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

/**
 * The tests that need a process each. Two replace a module with `vi.mock`. The OpenAPI document is made from Zod's
 * global registry, where the built code's schemas would have the same names as the source's.
 */
const ISOLATED = ["test/channels/{webhook,wire}.test.ts", "test/api/access.test.ts"];
const globalSetup = "test/support/whole-run.ts";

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
      { extends: true, test: { name: "isolated", include: ISOLATED, isolate: true, globalSetup } },
      {
        extends: true,
        test: {
          name: "servers",
          include: ["test/**/*.test.ts"],
          exclude: [...UNIT, ...ISOLATED],
          globalSetup,
        },
      },
    ],
  },
});
