import { traceOf } from "../support/corpus.js";
import { alternate, compare, expectArrived, timed } from "../support/measure.js";
import { filled, lastMonth, postgresBytes } from "../support/month.js";
import { byFrames } from "./ingest.js";

/** ClickHouse beside PostgreSQL, each behind a collector. */
export async function clickhouse({ servers, corpus, scaled, rounds }) {
  const onBoth = (work) => servers.clickhouse.site((ours) => servers.postgres.site((theirs) => work({ ours, theirs })));
  const sides = (sites, measure) => ({ ours: () => measure(sites.ours), theirs: () => measure(sites.theirs) });

  await onBoth(async (sites) => {
    // Emptied afterwards too, so that one side's merges do not run in the other's time.
    const ingest = (site) => byFrames(site, corpus, scaled(1e6), 4).finally(site.empty);
    const { ours, theirs } = await alternate(rounds, sides(sites, ingest));
    compare("Ingest", ours.perSecond, theirs.perSecond, "rows/s", { atLeast: 1.2 });
    compare("The collector's CPU", ours.cpuUs, theirs.cpuUs, "µs a record");

    const many = await byFrames(sites.ours, corpus, scaled(1e6), 1000).finally(sites.ours.empty);
    compare("The collector's peak memory at 1,000 connections, beside its budget", many.peakMb, 400, "MB", {
      atMost: 1,
    });

    const tails = await Promise.all(Object.values(sites).map(({ url }) => fetch(`${url}/api/v1/tail?level=fatal`)));
    if (!tails.every(({ ok }) => ok)) throw new Error("A tail did not open.");
    const tailed = await alternate(rounds, sides(sites, ingest));
    await Promise.all(tails.map(({ body }) => body.cancel()));
    compare("Ingest while a tail is open", tailed.ours.perSecond, tailed.theirs.perSecond, "rows/s");
  });

  await onBoth(async (empty) => {
    const [rows, range] = [scaled(1e7), lastMonth()];
    const sites = {
      ours: await filled(servers.clickhouse, empty.ours, corpus, rows, range),
      theirs: await filled(servers.postgres, empty.theirs, corpus, rows, range),
    };
    const [{ bytes }] = await sites.ours.sql(
      "SELECT sum(bytes_on_disk) AS bytes FROM system.parts WHERE active AND database = 'bench'",
    );
    compare("Disk", bytes / rows, (await postgresBytes(sites.theirs)) / rows, "bytes a row", { atMost: 0.2 });

    // A piece of a word from the corpus, in other letter case, so that every day has matches.
    const piece = /[a-z]{7}/
      .exec(corpus.find(({ level, message }) => level === "error" && /[a-z]{7}/.test(message)).message)[0]
      .toUpperCase();
    const reads = [
      [
        `Counting the substring ${piece}`,
        "stats",
        { message_contains: piece, granularity: "day", group_by: "source" },
        { atLeast: 10 },
      ],
      ["Hourly stats", "stats", {}],
      ["The newest 100", "logs", {}],
      ["One trace", "logs", { trace_id: traceOf(rows * 0.3) }],
    ];
    for (const [what, route, query, target] of reads) {
      const found = new Map();
      const read = (site) =>
        timed(() =>
          site.get(route, query).then(({ summary, entries }) => found.set(site, summary?.log_count ?? entries.length)),
        );
      const { ours, theirs } = await alternate(rounds, sides(sites, read));
      expectArrived(what, found.get(sites.ours), found.get(sites.theirs));
      compare(`${what}: PostgreSQL beside ClickHouse`, theirs.ms, ours.ms, "ms", target);
    }
  });
}
