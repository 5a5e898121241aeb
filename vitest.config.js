import { defineConfig } from "vitest/config";

function filesToRun() {
  if (process.env.CAMPAIGN) return ["test/faults/long.campaign.ts"];
  if (process.env.PLATFORMS) return ["test/platforms/platforms.check.ts"];
  if (process.env.RECORD_RELEASE) return ["test/upgrade/record/release.record.ts"];
  return ["{logging,telemetry,collector}/src/**/*.test.ts", "test/**/*.test.ts"];
}

export default defineConfig({
  test: {
    include: filesToRun(),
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
