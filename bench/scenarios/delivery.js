import { randomUUID } from "node:crypto";
import { alternate, compare, expectArrived, formatValue, report, runSubject } from "../support/measure.js";

/**
 * Runs a subject that sends to a collector under its own service name, and checks that every record is stored. A peer
 * that does not retry may lose some, which are counted.
 */
export async function deliver(site, subject, { mayLose, ...settings }) {
  const service = randomUUID();
  const result = await runSubject(subject, { url: site.url, databaseUrl: site.databaseUrl, service, ...settings });
  const arrived = await site.count(service);
  if (!mayLose) expectArrived(settings.logger ?? subject, arrived, settings.count);
  await site.empty();
  return { ...result, perSecond: (result.perSecond * arrived) / settings.count, lost: settings.count - arrived };
}

/** What shipping costs the application, compared with the OpenTelemetry SDK. Both send to a collector. */
export function delivery({ servers, corpusPath, scaled, rounds }) {
  return servers.postgres.site(async (site) => {
    const sides = (settings) => ({
      spooled: () => deliver(site, "log", { logger: "logferry", spool: true, corpusPath, ...settings }),
      inMemory: () => deliver(site, "log", { logger: "logferry", spool: false, corpusPath, ...settings }),
      otel: () => deliver(site, "log", { logger: "otel", corpusPath, ...settings }),
    });
    const burst = await alternate(rounds, sides({ count: scaled(3e5) }));
    compare("CPU a record, spool on", burst.spooled.cpuUs, burst.otel.cpuUs, "µs", { atMost: 1 });
    compare("CPU a record, spool off", burst.inMemory.cpuUs, burst.otel.cpuUs, "µs", { atMost: 0.8 });
    const single = await alternate(rounds, sides({ count: scaled(1e5), perTurn: 1 }));
    compare("With one record a turn, spool on", single.spooled.cpuUs, single.otel.cpuUs, "µs", { atMost: 1 });
    compare("With one record a turn, spool off", single.inMemory.cpuUs, single.otel.cpuUs, "µs");

    const steady = { count: scaled(3e4), perTurn: 20, pauseMs: 1 };
    const { spooled, otel } = sides(steady);
    const idle = () => runSubject("log", { logger: "logferry", discard: true, corpusPath, ...steady });
    for (const [name, result] of Object.entries(
      await alternate(rounds, { Logferry: spooled, OpenTelemetry: otel, "no shipping": idle }),
    )) {
      report(
        `Event loop delay, ${name}`,
        `longest ${formatValue(result.longestPauseMs, "ms")}`,
        `99% ${formatValue(result.usualPauseMs, "ms")}`,
      );
    }

    const { medianMs, slowMs } = await deliver(site, "flush", { count: scaled(1000) });
    report(
      "From a flush to its acknowledgement",
      `median ${formatValue(medianMs, "ms")}`,
      `99% ${formatValue(slowMs, "ms")}`,
    );
  });
}
