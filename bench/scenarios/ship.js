import { randomUUID } from "node:crypto";
import { writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { recordAt } from "../support/corpus.js";
import { alternate, compare, expectArrived, formatValue, report, runSubject } from "../support/measure.js";

const CHECKOUT = fileURLToPath(new URL("../..", import.meta.url));
const PINO_LEVELS = { TRACE: 10, DEBUG: 20, INFO: 30, WARN: 40, ERROR: 50, FATAL: 60 };

/** The same records as log4j and as pino would write them. */
const FORMS = {
  "Plain lines": ({ timestamp, severity, logger, body }, n) =>
    `${timestamp.slice(0, 10)} ${timestamp.slice(11, 19)},${timestamp.slice(20, 23)} ${severity} [worker-${n % 8}] com.example.${logger}: ${body}`,
  JSON: ({ timestamp, severity, logger, body, attributes }) =>
    JSON.stringify({
      level: PINO_LEVELS[severity],
      time: Date.parse(timestamp),
      pid: 7,
      hostname: "node-1",
      name: logger,
      ...attributes,
      msg: body,
    }),
};

/** The cost of `logferry ship` reading and sending a file, compared with the baseline's. Both use one collector. */
export function ship({ folder, corpus, servers, scaled, rounds, baseline }) {
  return servers.postgres.site(async (site) => {
    const count = scaled(5e5);
    const startMs = Date.now() - count * 10;
    const path = join(folder, "shipped.log");
    const shipWith = (checkout) => async () => {
      const service = randomUUID();
      const args = [path, "--url", site.url, "--service", service, "--tz", "UTC"];
      const result = await runSubject("ship", { checkout, args, count });
      expectArrived(checkout, await site.count(service), count);
      await site.empty();
      return result;
    };
    const sides = { ours: shipWith(CHECKOUT) };
    if (baseline) sides.theirs = shipWith(resolve(baseline));

    for (const [form, lineOf] of Object.entries(FORMS)) {
      const lines = Array.from({ length: count }, (_, n) => lineOf(recordAt(corpus, n, startMs + n * 10), n));
      writeFileSync(path, `${lines.join("\n")}\n`);
      const { ours, theirs } = await alternate(rounds, sides);
      if (theirs) {
        compare(`${form}, CPU of ship a record`, ours.cpuUs, theirs.cpuUs, "µs", { atMost: 1 });
        compare(`${form}, records a second`, ours.perSecond, theirs.perSecond, "/s");
      } else report(form, `${formatValue(ours.cpuUs, "µs")} of CPU a record`, formatValue(ours.perSecond, "a second"));
    }
  });
}
