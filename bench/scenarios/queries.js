import { formatCursor } from "../../collector/dist/query/cursor.js";
import { traceOf } from "../support/corpus.js";
import { alternate, compare, expectArrived, figure, report, timed } from "../support/measure.js";
import { filled, lastMonth, postgresBytes } from "../support/month.js";

const REPEATS = 10;

const RAW_STATS = `
  SELECT date_trunc('hour', timestamp, 'UTC'), source, source_name, level, count(*), count(DISTINCT session_id), count(DISTINCT account_id)
  FROM telemetry_logs WHERE tenant = 'default' AND timestamp >= $1 AND timestamp < $2 GROUP BY 1, 2, 3, 4`;

/** Reads through the HTTP API at ten million rows, beside the same at one million. Both span 30 days. */
export async function queries({ servers, corpus, scaled, rounds }) {
  const range = lastMonth();
  for (const server of servers.all) {
    await server.site((smallSite) =>
      server.site(async (largeSite) => {
        const small = await filled(server, smallSite, corpus, scaled(1e6), range);
        const large = await filled(server, largeSite, corpus, scaled(1e7), range);
        if (server.name === "TimescaleDB") await compress(small).then(() => compress(large));
        await reportSize(server.name, large);
        await compareReads(server.name, small, large, rounds);
      }),
    );
  }
}

/** Does what the compression policy would. */
async function compress({ sql }) {
  await sql("SELECT compress_chunk(chunk) FROM show_chunks('telemetry_logs', older_than => INTERVAL '3 days') chunk");
  await sql("VACUUM ANALYZE");
}

async function reportSize(engine, site) {
  const { sql, rows } = site;
  if (engine === "PostgreSQL")
    return report(`${engine}: size`, figure((await postgresBytes(site)) / rows, "bytes a row"));
  const [{ before, after, compressed }] = await sql(`
    SELECT before_compression_total_bytes AS before, after_compression_total_bytes AS after, (
      SELECT count(*) FROM telemetry_logs WHERE timestamp < (
        SELECT max(range_end) FROM timescaledb_information.chunks WHERE hypertable_name = 'telemetry_logs' AND is_compressed)
    ) AS compressed FROM hypertable_compression_stats('telemetry_logs')`);
  return report(
    `${engine}: size`,
    figure(before / compressed, "bytes a row"),
    `compressed ${figure(after / compressed, "bytes a row")}`,
  );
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
