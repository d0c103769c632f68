import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    // Generous, since tests wait on conditions and start real servers; none asserts on speed.
    testTimeout: 90_000,
    hookTimeout: 90_000,
    maxWorkers: 2,
    // Built code runs as it is.
    server: { deps: { external: [/\/dist\/(services|shared)\//] } },
  },
});
