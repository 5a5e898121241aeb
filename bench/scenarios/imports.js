import { alternate, compare, formatValue, report, runSubject } from "../support/measure.js";

const OPENTELEMETRY = ["@opentelemetry/sdk-logs", "@opentelemetry/exporter-logs-otlp-proto"];
const PACKAGES = [
  ["@logferry/logging"],
  ["@logferry/telemetry"],
  ["pino"],
  ["winston"],
  ["@logtape/logtape"],
  OPENTELEMETRY,
];

/** The time to import each client package, and its peers. */
export async function imports({ rounds }) {
  const sides = Object.fromEntries(PACKAGES.map((names) => [names.join(" and "), () => runSubject("import", names)]));
  const results = await alternate(2 * rounds + 1, sides);
  for (const [name, { ms }] of Object.entries(results)) report(name, formatValue(ms, "ms"));
  const telemetry = results["@logferry/telemetry"];
  compare("Telemetry beside OpenTelemetry", telemetry.ms, results[OPENTELEMETRY.join(" and ")].ms, "ms", {
    atMost: 0.7,
  });
}
