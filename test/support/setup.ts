import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { takeCoverage } from "node:v8";
import fc from "fast-check";
import { afterAll } from "vitest";

fc.configureGlobal({ seed: Number(process.env.TEST_SEED ?? 1), numRuns: Number(process.env.TEST_RUNS ?? 200) });

// The tests must neither follow the developer's settings nor write to their state folders.
for (const name of Object.keys(process.env)) {
  if (/^(LOGFERRY_|OTEL_|NO_COLOR$|FORCE_COLOR$)/.test(name)) delete process.env[name];
}
const state = mkdtempSync(join(tmpdir(), "logferry-state-"));
process.env.XDG_STATE_HOME = state;
process.env.XDG_DATA_HOME = state;
afterAll(() => rmSync(state, { recursive: true, force: true }));

// Vitest kills its workers, so Node would never write their coverage by itself.
if (process.env.NODE_V8_COVERAGE) afterAll(() => takeCoverage());
