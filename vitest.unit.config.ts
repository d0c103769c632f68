import { defineConfig } from "vitest/config";

/** The tests that need no build, and start no server or browser. `npm test` runs these too. */
export default defineConfig({
  test: {
    include: [
      "test/{audience,config,dialects,liquid,message}/*.test.ts",
      "test/alerts/rules.test.ts",
      "test/campaigns/{check,paths}.test.ts",
      "test/channels/{compose,smtp-refusals}.test.ts",
      "test/data/{files,reads,skip}.test.ts",
      "test/results/statistics.test.ts",
      "test/segments/calendar.test.ts",
      "test/studio/editing.test.ts",
    ],
    exclude: ["test/audience/filter.test.ts", "test/message/text-in-browser.test.ts"],
    testTimeout: 90_000,
    maxWorkers: 2,
    // Loading MJML and the engine anew for each file would take longer than the tests do.
    isolate: false,
  },
});
