import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: process.env.CAMPAIGN
      ? ["test/faults/long.campaign.ts"]
      : ["{logging,telemetry,collector}/src/**/*.test.ts", "test/**/*.test.ts"],
    setupFiles: ["test/support/setup.ts"],
    testTimeout: 60_000,
    hookTimeout: 60_000,
    expect: { poll: { timeout: 20_000, interval: 20 } },
    // Built files load as they would for a user, not through Vite.
    server: { deps: { external: [/\/dist\//] } },
    unstubEnvs: true,
    restoreMocks: true,
    maxWorkers: 2,
  },
});
