import { alternate, formatValue, report } from "../support/measure.js";
import { deliver } from "./delivery.js";

const PEERS = {
  logferry: "Logferry",
  pinoInserts: "pino, with a transport of batched INSERTs",
  otel: "OpenTelemetry SDK, to the OTLP route",
  logtape: "LogTape's OpenTelemetry sink, to the OTLP route",
  pinoLoki: "pino-loki, to the Loki route",
  winston: "winston's HTTP transport, to the submit route",
};

/** Records a second from the log call to the same PostgreSQL table, each library by its own way of sending. */
export function peers({ servers, corpusPath, scaled, rounds }) {
  return servers.postgres.site(async (site) => {
    const side = (logger) => () =>
      deliver(site, "log", {
        logger,
        mayLose: logger === "pinoLoki" || logger === "winston",
        spool: true,
        // A team would insert into a table. The view telemetry_logs runs a trigger for each row, and is far slower.
        table: site.rowsTable,
        corpusPath,
        count: scaled(1e5),
      });
    const results = await alternate(
      rounds,
      Object.fromEntries(Object.entries(PEERS).map(([logger, name]) => [name, side(logger)])),
    );
    for (const [name, { perSecond, cpuUs, lost }] of Object.entries(results)) {
      report(
        name,
        formatValue(perSecond, "records/s"),
        formatValue(cpuUs, "µs of the application's CPU"),
        `${lost} lost`,
      );
    }
  });
}
