import { alternate, compare } from "../support/measure.js";
import { byFrames } from "./ingest.js";

/** ClickHouse's ingest compared with PostgreSQL's. Its reads are in the scenario `search`. */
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
}
