// Measures which lines of the packages' sources the tests run. The arguments may name some of the files in test/.
//
// Unit tests run the sources inside Vitest, which measures them. The other tests run the built packages, mostly in
// processes of their own, so Node measures those and c8 maps them back to the sources.
import { rmSync } from "node:fs";
import { join } from "node:path";
import { build, install, prepareSlowTests, root, run, suitePasses } from "./checkout.js";
import { writeReport } from "./coverage-report.js";

const SOURCES = "{logging,telemetry,collector}/src/**/*.ts";
const folder = join(root, "coverage");

/** tsc would skip a build in which no source has changed, and would leave old source maps behind. */
function removeBuild() {
  rmSync(join(root, "collector/dist"), { recursive: true, force: true });
}

rmSync(folder, { recursive: true, force: true });
removeBuild();
await Promise.all([prepareSlowTests({ sourceMaps: true }), install("test/coverage")]);

const unitTestsPass = await suitePasses("unit", [
  "--coverage.enabled",
  `--coverage.include=${SOURCES}`,
  "--coverage.reporter=lcovonly",
  "--coverage.reportOnFailure",
  `--coverage.reportsDirectory=${join(folder, "unit")}`,
]);

const chosen = process.argv.length > 2 ? process.argv.slice(2) : ["test/"];
// The applications install copies of the packages, which cannot be mapped back.
const othersPass = await suitePasses("all", [...chosen, "--exclude=test/applications/**"], {
  NODE_V8_COVERAGE: join(folder, "raw"),
});
await run(process.execPath, [
  "--max-old-space-size=8192",
  join(root, "test/coverage/node_modules/c8/bin/c8.js"),
  "report",
  "--merge-async",
  "--include={logging,telemetry,collector}/dist/**",
  "--reporter=lcovonly",
  `--temp-directory=${join(folder, "raw")}`,
  `--reports-dir=${join(folder, "built")}`,
]);
rmSync(join(folder, "raw"), { recursive: true });

removeBuild();
await build();
writeReport(folder);
if (!unitTestsPass || !othersPass) process.exitCode = 1;
