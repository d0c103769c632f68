import { defineConfig } from "vitest/config";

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

export default defineConfig({
  test: {
    // Generous, since tests wait on conditions and start real servers; none asserts on speed.
    testTimeout: 90_000,
    hookTimeout: 90_000,
    maxWorkers: 2,
    // Built code runs as it is.
    server: { deps: { external: [/\/dist\/(services|shared)\//] } },
    projects: [
      // Loading MJML and the engine anew for each file would take longer than these tests do.
      { extends: true, test: { name: "unit", include: UNIT, isolate: false } },
      { extends: true, test: { name: "servers", include: ["test/**/*.test.ts"], exclude: UNIT } },
    ],
  },
});
