import { setTimeout as sleep } from "node:timers/promises";
import { formatCursor } from "../../collector/dist/query/cursor.js";
import { traceOf } from "../support/corpus.js";
import { framer, lineGroups, openSocket, sendFrames } from "../support/load.js";
import { alternate, compare, expectArrived, figure, report, timed } from "../support/measure.js";

const DAY_MS = 86_400_000;
const SERVICES = 8;
const REPEATS = 10;

const RAW_STATS = `
  SELECT date_trunc('hour', timestamp, 'UTC'), source, source_name, level, count(*), count(DISTINCT session_id), count(DISTINCT account_id)
  FROM telemetry_logs WHERE tenant = 'default' AND timestamp >= $1 AND timestamp < $2 GROUP BY 1, 2, 3, 4`;

/** Reads through the HTTP API at ten million rows, beside the same at one million. Both span 30 days. */
export async function queries({ servers, corpus, scaled, rounds }) {
  const endMs = Math.floor(Date.now() / 3_600_000) * 3_600_000;
  const range = { startMs: endMs - 30 * DAY_MS, endMs };
  for (const server of servers.all) {
    await server.site((smallSite) =>
      server.site(async (largeSite) => {
        const small = await filled(server, smallSite, corpus, scaled(1e6), range);
        const large = await filled(server, largeSite, corpus, scaled(1e7), range);
        await compareReads(server.name, small, large, rounds);
      }),
    );
  }
}

/** Loads a site through its collector, from several services that each restart daily, and lets its upkeep finish. */
async function filled(server, site, corpus, rows, { startMs, endMs }) {
  function* frames() {
    const framers = new Map();
    let n = 0;
    for (const lines of lineGroups(corpus, {
      count: rows,
      size: 25,
      startMs,
      stepMs: (endMs - startMs) / rows,
      first: 0,
    })) {
      const [service, day] = [`service-${n % SERVICES}`, Math.floor((n++ * 25 * 30) / rows)];
      if (!framers.has(service + day)) framers.set(service + day, framer(service));
      yield framers.get(service + day)(lines);
    }
  }
  (await sendFrames(await openSocket(site.url), frames(), 1024)).close();
  const backlog =
    server.name === "TimescaleDB"
      ? "telemetry_stale_hours WHERE hour < date_trunc('hour', now())"
      : "telemetry_stats_pending";
  while ((await site.sql(`SELECT FROM ${backlog} LIMIT 1`)).length > 0) await sleep(500);
  await site.sql("VACUUM ANALYZE");
  await reportSize(server.name, site, rows);

  const range = { from: new Date(startMs).toISOString(), to: new Date(endMs).toISOString() };
  const get = async (route, query) =>
    (await fetch(`${site.url}/api/v1/${route}?${new URLSearchParams({ ...range, ...query })}`)).json();
  expectArrived("Loading", (await get("stats", {})).summary.log_count, rows);
  return { ...site, rows, range, startMs, endMs, get };
}

async function reportSize(engine, { sql }, rows) {
  const perRow = async (expression) =>
    figure(Number((await sql(`SELECT ${expression} AS bytes`))[0].bytes) / rows, "bytes a row");
  const what = `${engine}: ${figure(rows, "rows")}`;
  if (engine === "PostgreSQL")
    return report(
      what,
      await perRow("(SELECT sum(pg_total_relation_size(relid)) FROM pg_partition_tree('telemetry_logs'))"),
    );
  await sql("SELECT compress_chunk(chunk) FROM show_chunks('telemetry_logs', older_than => INTERVAL '3 days') chunk");
  await sql("VACUUM ANALYZE");
  // Only some chunks are compressed, so their share of the rows scales the sizes up.
  const share = `(SELECT count(*) FROM telemetry_logs WHERE timestamp < (SELECT max(range_end) FROM timescaledb_information.chunks WHERE hypertable_name = 'telemetry_logs' AND is_compressed))::float8 / ${rows}`;
  const size = (when) =>
    perRow(`(SELECT ${when}_compression_total_bytes FROM hypertable_compression_stats('telemetry_logs')) / (${share})`);
  return report(what, await size("before"), `compressed ${await size("after")}`);
}

async function compareReads(engine, small, large, rounds) {
  const stats = await alternate(rounds, {
    rollups: () => timed(() => large.get("stats", {})),
    raw: () => timed(() => large.sql(RAW_STATS, [large.range.from, large.range.to])),
  });
  compare(`${engine}: GROUP BY beside hourly stats`, stats.raw.ms, stats.rollups.ms, "ms", { atLeast: 50 });

  const middle = ({ startMs, endMs }) => ({
    from: startMs * 1000,
    to: endMs * 1000,
    after: { timestamp: (startMs + endMs) * 500, id: "00000000-0000-0000-0000-000000000000" },
  });
  const trace = (share) => (site, n) => ({ trace_id: traceOf(site.rows * share + n * 10) });
  const reads = [
    ["the newest 100", 1.5, 100, () => ({})],
    ["the newest 100 of one service", 1.5, 100, () => ({ source_name: "service-3" })],
    ["the newest 100 errors", 1.5, 100, () => ({ min_level: "error" })],
    ["a deep page", 1.5, 100, (site) => ({ cursor: formatCursor(middle(site)) })],
    ["a recent trace", 2, 5, trace(0.97)],
    [engine === "TimescaleDB" ? "a compressed trace" : "an old trace", 2, 5, trace(0.3)],
  ];
  for (const [what, atMost, expected, query] of reads) {
    let asked = 0;
    const side = (site) => () =>
      timed(async () => expectArrived(what, (await site.get("logs", query(site, asked++))).entries.length, expected));
    const times = await alternate(rounds * REPEATS, { small: side(small), large: side(large) });
    compare(`${engine}: ${what}`, times.large.ms, times.small.ms, "ms", { atMost });
  }
}
