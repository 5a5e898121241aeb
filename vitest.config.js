import { configDefaults, defineConfig } from "vitest/config";
import { LongestFirst } from "./test/support/longest-first.js";

const UNIT = "{logging,telemetry,collector}/src/**/*.test.ts";
const CORE = "test/core/*.test.ts";
const INTEGRATION = "test/**/*.test.ts";

/** The files of each suite. The scripts choose one by `TEST_SUITE`, and a plain `vitest` can run any test file. */
const SUITES = {
  all: { include: [UNIT, INTEGRATION] },
  unit: { include: [UNIT] },
  fast: { include: [UNIT, CORE] },
  slow: { include: [INTEGRATION], exclude: [...configDefaults.exclude, CORE] },
  campaign: { include: ["test/faults/long.campaign.ts"] },
  platforms: { include: ["test/platforms/platforms.check.ts"] },
  release: { include: ["test/upgrade/record/release.record.ts"] },
};

export default defineConfig({
  test: {
    ...SUITES[process.env.TEST_SUITE ?? "all"],
    globalSetup: ["test/support/global-setup.ts"],
    setupFiles: ["test/support/setup.ts"],
    testTimeout: 120_000,
    hookTimeout: 60_000,
    // Most polls open a connection or run a query, so a faster one would keep a core busy for the whole wait.
    expect: { poll: { timeout: 20_000, interval: 100 }, requireAssertions: true },
    // Built files load as they would for a user, not through Vite.
    server: { deps: { external: [/\/dist\//] } },
    unstubEnvs: true,
    restoreMocks: true,
    // One more than a small machine has cores, since some files mostly wait for timers, a disk or the registry.
    maxWorkers: 3,
    sequence: { sequencer: LongestFirst },
  },
});
