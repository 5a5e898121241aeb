import { defineConfig } from "vitest/config";
import { LongestFirst } from "./test/support/longest-first.js";

function filesToRun() {
  if (process.env.CAMPAIGN) return ["test/faults/long.campaign.ts"];
  if (process.env.PLATFORMS) return ["test/platforms/platforms.check.ts"];
  if (process.env.RECORD_RELEASE) return ["test/upgrade/record/release.record.ts"];
  return ["{logging,telemetry,collector}/src/**/*.test.ts", "test/**/*.test.ts"];
}

export default defineConfig({
  test: {
    include: filesToRun(),
    globalSetup: ["test/support/global-setup.ts"],
    setupFiles: ["test/support/setup.ts"],
    testTimeout: 120_000,
    hookTimeout: 60_000,
    // Most polls open a connection or run a query, so a quicker one would keep a core busy for the whole wait.
    expect: { poll: { timeout: 20_000, interval: 100 } },
    // Built files load as they would for a user, not through Vite.
    server: { deps: { external: [/\/dist\//] } },
    unstubEnvs: true,
    restoreMocks: true,
    // One more than a small machine has cores, since some files mostly wait for timers, a disk or the registry.
    maxWorkers: 3,
    sequence: { sequencer: LongestFirst },
  },
});
