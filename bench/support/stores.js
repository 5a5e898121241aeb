// The stores that a dataset is loaded into, behind one interface: `load`, `finishMaintenance`, `runQuery` and `bytes`.
import { setTimeout as sleep } from "node:timers/promises";
import { call, postAll } from "./dataset.js";
import { expectArrived } from "./measure.js";

// For each engine, a query that returns a row while background maintenance is pending.
const PENDING_MAINTENANCE = {
  PostgreSQL: "SELECT FROM telemetry_stats_pending LIMIT 1",
  TimescaleDB: "SELECT FROM telemetry_pending_hours WHERE hour < now() - INTERVAL '70 minutes' LIMIT 1",
  ClickHouse: "SELECT 1 FROM system.merges LIMIT 1",
};

async function until(isDone) {
  while (!(await isDone())) await sleep(500);
}

/** A collector and its database. `runQuery` resolves to the number of results. */
export function collectorStore(site, dataset) {
  const get = async (route, parameters) =>
    JSON.parse(await call(`${site.url}/api/v1/${route}?${new URLSearchParams(parameters)}`));
  const submitUrl = `${site.url}/api/v1/logs`;
  return {
    ...site,
    get,
    submitUrl,
    async load() {
      await postAll(submitUrl, dataset.bodies());
      await call(submitUrl, dataset.quietBody);
    },
    /** Resolves when all is sealed, in a version that seals. */
    sealed: () => until(async () => site.isBaseline || (await get("status")).unsealed_entries === 0),
    async finishMaintenance() {
      await until(async () => (await site.sql(PENDING_MAINTENANCE[site.engine])).length === 0);
      if (site.engine === "TimescaleDB") {
        // What the compression policy would do.
        await site.sql(
          "SELECT compress_chunk(chunk) FROM show_chunks('telemetry_logs', older_than => INTERVAL '3 days') chunk",
        );
      }
      if (site.engine !== "ClickHouse") await site.sql("VACUUM ANALYZE");
      expectArrived(
        "Loading",
        (await get("stats", { ...dataset.range, source: "client" })).summary.log_count,
        dataset.count,
      );
    },
    async runQuery({ route, parameters }) {
      const response = await get(route, parameters && { ...dataset.range, ...parameters });
      return response.summary?.log_count ?? (response.entries ?? response.values ?? response.logs).length;
    },
    async bytes() {
      const [{ bytes }] = await site.sql(
        site.engine === "ClickHouse"
          ? "SELECT sum(bytes_on_disk) AS bytes FROM system.parts WHERE active AND database = 'bench'"
          : "SELECT pg_database_size(current_database()) AS bytes",
      );
      return Number(bytes);
    },
  };
}

/** A VictoriaLogs that is empty, and keeps at least eleven days. */
export function victoriaLogsStore(url, dataset) {
  const submitUrl = `${url}/insert/jsonline?_msg_field=body&_time_field=timestamp&_stream_fields=service`;
  const metrics = async (name) => {
    const lines = (await call(`${url}/metrics`)).split("\n").filter((line) => line.startsWith(name));
    return lines.reduce((sum, line) => sum + Number(line.split(" ").at(-1)), 0);
  };
  const runQuery = async ({ route, parameters, logsql }) => {
    const search = { query: logsql, start: dataset.range.from, end: parameters?.to ?? dataset.range.to };
    const response = await call(
      `${url}/select/logsql/query?${new URLSearchParams(route === "logs" ? { ...search, limit: 100 } : search)}`,
    );
    const rows = response
      .split("\n")
      .filter(Boolean)
      .map((line) => JSON.parse(line));
    return route === "stats" ? rows.reduce((sum, { n }) => sum + Number(n), 0) : rows.length;
  };
  return {
    runQuery,
    async load() {
      await postAll(submitUrl, dataset.bodies());
      await call(submitUrl, dataset.quietBody);
    },
    sealed: () => call(`${url}/internal/force_flush`),
    async finishMaintenance() {
      await call(`${url}/internal/force_merge`);
      await sleep(2000);
      await until(async () => (await metrics("vl_active_merges")) === 0);
      expectArrived(
        "Loading VictoriaLogs",
        await runQuery({ route: "stats", logsql: "* | stats count() n" }),
        dataset.count,
      );
    },
    bytes: () => metrics("vl_data_size_bytes"),
  };
}
