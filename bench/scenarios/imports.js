import { alternate, figure, report, runSubject } from "../support/measure.js";

const PACKAGES = [
  ["@logferry/logging"],
  ["@logferry/telemetry"],
  ["pino"],
  ["winston"],
  ["@logtape/logtape"],
  ["@opentelemetry/sdk-logs", "@opentelemetry/exporter-logs-otlp-proto"],
];

/** The time to import each client package, and its peers. */
export async function imports({ rounds }) {
  const sides = Object.fromEntries(PACKAGES.map((names) => [names.join(" and "), () => runSubject("import", names)]));
  for (const [name, { ms }] of Object.entries(await alternate(rounds, sides))) report(name, figure(ms, "ms"));
}
