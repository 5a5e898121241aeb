import { compare, expectArrived, formatValue, report, timeRead } from "../support/measure.js";
import { collectorStore } from "../support/stores.js";

const ROUTE = "attributes ->> 'route'";
const P95 = "percentile_disc(0.95) WITHIN GROUP (ORDER BY (attributes -> 'duration_ms')::float8)";
const HAS_ROUTE = "attributes ? 'route'";

/** Each pipeline, and the same in SQL. `atLeast` is how many times as fast it is meant to be. */
const QUERIES = {
  "A count by route": {
    q: "route:* | stats count() by route",
    by: ROUTE,
    aggregate: "count(*)",
    where: HAS_ROUTE,
    atLeast: 40,
  },
  "p95 by route": {
    q: "route:* | stats p95(duration_ms) by route",
    by: ROUTE,
    aggregate: P95,
    where: HAS_ROUTE,
    atLeast: 5,
  },
  "p95 by route and hour": {
    q: "route:* | stats p95(duration_ms) by route every 1h",
    by: `${ROUTE}, date_trunc('hour', timestamp, 'UTC')`,
    aggregate: P95,
    where: HAS_ROUTE,
  },
  "Slow requests by route": {
    q: "route:* duration_ms>300 | stats count() by route",
    by: ROUTE,
    aggregate: "count(*)",
    where: `${HAS_ROUTE} AND (attributes -> 'duration_ms')::float8 > 300`,
  },
  "Distinct users by service": {
    q: "user.id:* | stats count_distinct(user.id) by service",
    by: "source_name",
    aggregate: "count(DISTINCT attributes #>> '{user,id}')",
    where: "attributes ? 'user'",
  },
};

/** Times pipelines on each store, and the same in SQL on the baseline's rows. The results must have the same sum. */
export async function pipelines({ servers, dataset }) {
  const results = {};
  for (const server of servers.compared) results[server.name] = await server.site((site) => measure(site, dataset()));

  const sides = Object.values(results);
  report("", ...Object.keys(results));
  for (const what of Object.keys(QUERIES)) {
    report(what, ...sides.map((side) => formatValue(side[what].ms, "ms")));
    for (const side of sides) expectArrived(what, side[what].found, sides[0][what].found);
  }
  const { PostgreSQL: ours, "PostgreSQL, baseline": theirs } = results;
  for (const [what, { atLeast }] of Object.entries(QUERIES)) {
    if (atLeast && ours && theirs)
      compare(`${what}: the SQL beside the pipeline`, theirs[what].ms, ours[what].ms, "ms", { atLeast });
  }
}

async function measure(site, dataset) {
  const store = collectorStore(site, dataset);
  await store.load();
  await store.sealed();
  await store.finishMaintenance();
  const bySql = ({ by, aggregate, where }) =>
    store.sql(`SELECT ${aggregate} FROM telemetry_logs WHERE ${where} GROUP BY ${by}`);
  const byPipeline = async ({ q }) => (await store.get("query", { ...dataset.range, q })).rows;
  const results = {};
  for (const [what, query] of Object.entries(QUERIES)) {
    results[what] = await timeRead(async () => {
      const rows = await (site.isBaseline ? bySql : byPipeline)(query);
      return rows.reduce((sum, row) => sum + Math.round(Object.values(row).at(-1) * 100), 0);
    });
  }
  return results;
}
