// Variables are found by watching what running programs read. A name that is only left in a help text or a comment
// does not count, and one that is put together from parts does.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { temporaryFolder } from "../../support/files.js";
import { runCommand, runProgram, serveBuild } from "../build.js";

const WATCHER = new URL("watch-variables.js", import.meta.url);

const SERVICE = `
  import { makeLogger, makeMeter, startTelemetry, withSpan } from "@logferry/telemetry";
  const telemetry = startTelemetry();
  withSpan("work", () => makeLogger("app").info("hello"));
  makeMeter("app").createCounter("hits").add(1);
  await telemetry.shutdown();`;

const PRELOADED_SERVICE = `
  import "@logferry/telemetry/register";
  console.log("hello");`;

/** Runs a build's collector, services and commands, and returns a line for each variable that they read. */
export async function variablesOf(build) {
  const folder = temporaryFolder();
  const watched = (program, variables) => ({
    env: { NODE_OPTIONS: `--import=${WATCHER}`, READ_VARIABLES: join(folder, program), ...variables },
  });
  const log = join(folder, "app.log");
  writeFileSync(log, "hello\n");

  // A flag keeps its variable from being read, so LOGFERRY_PORT shows only in the run of `startCollector` below.
  const { url, stop } = await serveBuild(build, [], watched("serve"));
  const endpoint = { LOGFERRY_URL: url };
  const otlp = { OTEL_LOGS_EXPORTER: "otlp", OTEL_EXPORTER_OTLP_ENDPOINT: url };
  await Promise.all([
    runProgram(build, SERVICE, watched("service", { ...endpoint, ...otlp, LOGFERRY_FILENAME: join(folder, "out") })),
    runProgram(build, PRELOADED_SERVICE, watched("register", endpoint)),
    runCommand(build, ["ship", log], watched("ship", endpoint)),
    runCommand(build, ["logs"], watched("logs", endpoint)),
    runCommand(build, ["sql", "SELECT 1"], watched("sql")),
  ]);
  await stop();
  const embedding = `
    import { startCollector } from "@logferry/collector";
    await (await startCollector()).stop();`;
  await runProgram(build, embedding, watched("startCollector", { LOGFERRY_PORT: "0" }));

  return ["serve", "startCollector", "service", "register", "ship", "logs", "sql"].flatMap((program) => {
    const names = new Set(readFileSync(join(folder, program), "utf8").trim().split("\n"));
    return [...names].sort().map((name) => `${program} reads ${name}`);
  });
}
