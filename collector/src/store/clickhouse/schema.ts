import { randomUUID } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { isDeepStrictEqual } from "node:util";
import { checkVersion, MIGRATIONS } from "../../database/migrations.js";
import { now } from "../../time/micros.js";
import { type Horizons, keptSince, type Lifetimes } from "../retention.js";
import type { Server } from "./server.js";

const FOLDER = new URL("clickhouse/", MIGRATIONS);
// The first that has the tables' merge_selector_base.
const MIN_VERSION = "24.11";

/** Each table's time column, and the period for which its rows are kept. */
const TTLS: Record<string, [column: string, period: keyof Lifetimes]> = {
  telemetry_logs: ["timestamp", "rowsDays"],
  telemetry_spans: ["timestamp", "signalDays"],
  telemetry_metric_points: ["timestamp", "signalDays"],
  telemetry_resources: ["used_until", "rowsDays"],
  telemetry_stats_hourly: ["period_start", "hourlyDays"],
  telemetry_stats_daily: ["period_start", "dailyDays"],
};

/** The state of ClickHouse's schema, as `logferry_state` holds it. */
export interface State {
  readonly revision: number;
  readonly id: string;
  readonly version: number;
  /** The retention that the TTLs follow. Null is for ever. */
  readonly ttls: Record<keyof Lifetimes, number | null>;
  /** Missing while the TTLs are dates, which ClickHouse takes to be in the server's own zone. */
  readonly ttlsInUtc?: true;
  readonly expiredBefore: Horizons;
}

/** The server's version. Throws if that is too old. */
export async function checkServer(server: Server): Promise<string> {
  const [about] = await server.read<{ version: string }>(() => "SELECT version() AS version");
  const version = String(about?.version);
  if (version.localeCompare(MIN_VERSION, "en", { numeric: true }) < 0) {
    throw new Error(`it is ClickHouse ${version}. Use version ${MIN_VERSION} or later`);
  }
  return version;
}

/** The stored state, or that of a database with no tables. */
export async function readState(server: Server): Promise<State> {
  const [table] = await server.read<{ name: string }>(
    () =>
      "SELECT name FROM system.tables WHERE database = currentDatabase() AND name IN ('logferry_state', 'logferry_state_local') ORDER BY name DESC",
  );
  if (table && table.name.endsWith("_local") !== (server.cluster !== undefined)) {
    throw new Error(
      `its tables were made ${server.cluster ? "without" : "with"} --clickhouse-cluster. Keep that setting, or "logferry copy" them to another database`,
    );
  }
  const [exists] = await server.read<{ result: number }>(() => "EXISTS TABLE logferry_state");
  const [row] = exists?.result
    ? await server.read<{ state: string }>(() => "SELECT state FROM logferry_state ORDER BY revision DESC LIMIT 1")
    : [];
  if (!row) {
    const ttls = { rowsDays: null, signalDays: null, hourlyDays: null, dailyDays: null };
    return { revision: 0, id: randomUUID(), version: 0, ttls, expiredBefore: { rows: 0, hourly: 0 } };
  }
  const state = JSON.parse(row.state);
  // An older state has one period for entries, spans and points.
  return { ...state, ttls: { signalDays: state.ttls?.rowsDays, ...state.ttls } };
}

/** Whether the TTLs are those of some lifetimes. */
export function hasTtlsOf(state: State, lifetimes: Lifetimes): boolean {
  return state.ttlsInUtc === true && isDeepStrictEqual(ttlsOf(lifetimes), state.ttls);
}

/** JSON has null in the place of Infinity. */
function ttlsOf(lifetimes: Lifetimes): State["ttls"] {
  return JSON.parse(JSON.stringify(lifetimes));
}

/** Creates or upgrades the tables, and makes their TTLs follow a retention. Only one collector may do so at a time. */
export async function prepareSchema(server: Server, lifetimes: Lifetimes): Promise<State> {
  let state = await readState(server);
  const files = readdirSync(FOLDER).sort();
  const versions = [...new Set(files.map((file) => Number.parseInt(file, 10)))];
  checkVersion(state.version, Math.max(...versions));
  for (const version of versions.filter((each) => each > state.version)) {
    const [shared, distributed] = [false, true].map((forCluster) =>
      files.find((file) => Number.parseInt(file, 10) === version && file.includes(".cluster.") === forCluster),
    );
    for (const file of server.cluster ? [shared, distributed] : [shared]) {
      for (const statement of file ? statementsOf(file) : []) await server.command(fill(statement, server.cluster));
    }
    state = await writeState(server, { ...state, version });
  }
  return applyRetention(server, state, lifetimes);
}

async function applyRetention(server: Server, state: State, lifetimes: Lifetimes): Promise<State> {
  if (hasTtlsOf(state, lifetimes)) return state;
  const ttls = ttlsOf(lifetimes);
  const expiredBefore = {
    rows: Math.max(state.expiredBefore.rows, await endOfCountsBefore(server, state.ttls.rowsDays)),
    hourly: Math.max(state.expiredBefore.hourly, await endOfCountsBefore(server, state.ttls.hourlyDays)),
  };
  for (const [table, [column, period]] of Object.entries(TTLS)) {
    const days = ttls[period];
    if (days === state.ttls[period] && (state.ttlsInUtc || days === null)) continue;
    const change = days === null ? "REMOVE TTL" : `MODIFY TTL ${expiryOf(column, days)}`;
    await server.command(fill(`ALTER TABLE ${table}{local} {on_cluster} ${change}`, server.cluster)).catch((error) => {
      // An earlier attempt got this far.
      if (!String(error.message).includes("cannot remove")) throw error;
    });
  }
  return writeState(server, { ...state, ttls, ttlsInUtc: true, expiredBefore });
}

/** SQL for the UTC midnight at which a row's day has been kept for some days. */
function expiryOf(column: string, days: number): string {
  // A longer period would pass the last date that ClickHouse has.
  return `toStartOfDay(toDateTime(${column}, 'UTC')) + toIntervalDay(${Math.min(days, 20_000) + 1})`;
}

/** The end of the last day whose entries have expired under a period. */
async function endOfCountsBefore(server: Server, days: number | null): Promise<number> {
  const [last] = await server.read<{ end: number }>(
    (parameters) => `
      SELECT (toInt64(period_start) + 86400) * 1000000 AS end FROM telemetry_stats_daily
      WHERE period_start < ${parameters.time(keptSince(days ?? Infinity, now()))} ORDER BY period_start DESC LIMIT 1`,
  );
  return last?.end ?? 0;
}

async function writeState(server: Server, changed: State): Promise<State> {
  const state = { ...changed, revision: changed.revision + 1 };
  await server.insert(
    "logferry_state",
    "JSONEachRow",
    JSON.stringify({ revision: state.revision, state: JSON.stringify(state) }),
  );
  return state;
}

function statementsOf(file: string): string[] {
  return readFileSync(new URL(file, FOLDER), "utf8")
    .replace(/^\s*--.*$/gm, "")
    .split(/;\s*$/m)
    .filter((statement) => statement.trim());
}

/** The cluster's name has been checked to hold no quote. */
function fill(statement: string, cluster: string | undefined): string {
  const words: Record<string, string> = {
    durable: "fsync_after_insert = 1, fsync_part_directory = 1, min_rows_to_fsync_after_merge = 1",
    ...(cluster && {
      local: "_local",
      replicated: "Replicated",
      cluster: `'${cluster}'`,
      on_cluster: `ON CLUSTER '${cluster}'`,
    }),
  };
  return statement.replace(/\{(\w+)\}/g, (_all, name: string) => words[name] ?? "");
}
