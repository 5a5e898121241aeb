import { setTimeout as sleep } from "node:timers/promises";
import { framer, lineGroups, openSocket, sendFrames } from "./load.js";
import { expectArrived } from "./measure.js";

const SERVICES = 8;
const FRAME_RECORDS = 25;

// What each engine has left to do while this finds a row.
const UPKEEP = {
  PostgreSQL: "SELECT FROM telemetry_stats_pending LIMIT 1",
  TimescaleDB: "SELECT FROM telemetry_pending_hours WHERE hour < now() - INTERVAL '70 minutes' LIMIT 1",
  ClickHouse: "SELECT 1 FROM system.merges LIMIT 1",
};

/** The 30 days before the present hour. */
export function lastMonth() {
  const endMs = Math.floor(Date.now() / 3_600_000) * 3_600_000;
  return { startMs: endMs - 30 * 86_400_000, endMs };
}

/** Loads a site through its collector, from several services that each restart daily, and lets its upkeep finish. */
export async function filled(server, site, corpus, rows, { startMs, endMs }) {
  function* frames() {
    const framers = new Map();
    let n = 0;
    for (const lines of lineGroups(corpus, {
      count: rows,
      size: FRAME_RECORDS,
      startMs,
      stepMs: (endMs - startMs) / rows,
      first: 0,
    })) {
      const [service, day] = [`service-${n % SERVICES}`, Math.floor((n++ * FRAME_RECORDS * 30) / rows)];
      if (!framers.has(service + day)) framers.set(service + day, framer(service));
      yield framers.get(service + day)(lines);
    }
  }
  (await sendFrames(await openSocket(site.url), frames(), 1024)).close();
  while ((await site.sql(UPKEEP[server.name])).length > 0) await sleep(500);
  if (server.name !== "ClickHouse") await site.sql("VACUUM ANALYZE");

  const range = { from: new Date(startMs).toISOString(), to: new Date(endMs).toISOString() };
  const get = async (route, query) =>
    (await fetch(`${site.url}/api/v1/${route}?${new URLSearchParams({ ...range, ...query })}`)).json();
  expectArrived("Loading", (await get("stats", {})).summary.log_count, rows);
  return { ...site, rows, range, startMs, endMs, get };
}

/** The disk that plain PostgreSQL's entries and rollups take, with their indexes. */
export async function postgresBytes({ sql }) {
  const [{ bytes }] = await sql(
    "SELECT sum(pg_total_relation_size(oid)) AS bytes FROM pg_class WHERE relkind = 'r' AND relname LIKE 'telemetry\\_%'",
  );
  return Number(bytes);
}
