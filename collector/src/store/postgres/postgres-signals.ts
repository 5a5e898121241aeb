import type { MetricInfo, SpanEntry } from "@logferry/telemetry";
import { DAY, toIso } from "../../time/micros.js";
import type { ResourceWriter } from "../resources.js";
import { periodsOf } from "../row.js";
import { entryOfSignal, type FoundSignal, POINT_COLUMNS, pageOfPoints, SPAN_COLUMNS } from "../signal-entries.js";
import {
  columnsOf,
  type PointsRequest,
  type ScanRequest,
  type SignalRow,
  type SignalStore,
  SPANS_PER_LISTED_TRACE,
  type SpansRequest,
} from "../signals.js";
import type { Range } from "../store.js";
import type { Database } from "./database.js";
import type { DayPreparer } from "./day-preparer.js";
import type { Engine } from "./engine.js";
import { explaining } from "./explain.js";
import { blameRows, lacksPartition } from "./refusals.js";
import { saveResources } from "./resources.js";
import { splitIntoCommits } from "./split-commits.js";
import { micros, type Parameters, run } from "./statement.js";

const FOUND = `id, ${micros("timestamp")} AS timestamp, attributes::text, detail::text,
  (SELECT attributes::text FROM telemetry_resources WHERE id = resource_id) AS resource`;

const ROW_TYPES = { spans: "telemetry_span", metric_points: "telemetry_metric_point" };

/** Spans and metric points on PostgreSQL, with or without TimescaleDB. */
export class PostgresSignals implements SignalStore {
  readonly #database: Database;
  readonly #engine: Engine;
  readonly #resources: ResourceWriter;
  readonly #days: DayPreparer;

  constructor(database: Database, engine: Engine, resources: ResourceWriter, days: DayPreparer) {
    this.#days = days;
    this.#database = database;
    this.#engine = engine;
    this.#resources = resources;
  }

  prepare(rows: readonly SignalRow[]): Promise<unknown> | undefined {
    const preparing = Object.keys(ROW_TYPES).flatMap((name) => {
      const own = rows.filter((row) => row.table === name);
      return this.#days.prepare(`telemetry_${name}`, own) ?? [];
    });
    return preparing.length > 0 ? Promise.all(preparing) : undefined;
  }

  async append(rows: readonly SignalRow[]): Promise<void> {
    for (const commit of splitIntoCommits(rows)) await this.#commit(commit);
  }

  #commit(rows: readonly SignalRow[]): Promise<void> {
    return explaining(this.#database, "write", async (session) => {
      await this.#resources.write(rows, (due) => saveResources(session, due));
      for (const name of new Set(rows.map(({ table }) => table))) {
        const own = rows.filter((row) => row.table === name);
        await this.#engine.prepareDays(session, `telemetry_${name}`, periodsOf(own, DAY));
        await session.query(insertSql(name), [`[${own.map(toJson)}]`]).catch(async (error) => {
          if (lacksPartition(error)) this.#engine.forgetDays();
          throw await blameRows(session, error);
        });
      }
    });
  }

  async findSpans(request: SpansRequest): Promise<SpanEntry[]> {
    const found = await this.#read<FoundSignal>(
      (parameters) => `
      SELECT ${FOUND}, ${SPAN_COLUMNS} FROM telemetry_spans span WHERE ${spanFilter(request, parameters)}
      ORDER BY span.timestamp DESC LIMIT ${request.limit}`,
    );
    return found.map(entryOfSignal<SpanEntry>);
  }

  async findTraceIds(request: SpansRequest): Promise<string[]> {
    const found = await this.#read<{ trace_id: string }>(
      (parameters) => `
      SELECT trace_id FROM (
        SELECT trace_id, timestamp FROM telemetry_spans WHERE ${spanFilter(request, parameters)}
        ORDER BY timestamp DESC LIMIT ${request.limit * SPANS_PER_LISTED_TRACE}
      ) newest GROUP BY trace_id ORDER BY max(timestamp) DESC LIMIT ${request.limit}`,
    );
    return found.map(({ trace_id }) => trace_id);
  }

  async findPoints(request: PointsRequest) {
    const { name, sourceName } = request;
    const own = (parameters: Parameters) => [
      `name = ${parameters.bind(name)}`,
      ...(sourceName ? [`source_name = ${parameters.bind(sourceName)}`] : []),
    ];
    return pageOfPoints(await this.#page({ ...request, table: "metric_points" }, POINT_COLUMNS, own), request.limit);
  }

  scan(request: ScanRequest): Promise<FoundSignal[]> {
    return this.#page(request, request.table === "spans" ? SPAN_COLUMNS : `${POINT_COLUMNS}, value`, () => []);
  }

  listMetrics(range: Range): Promise<MetricInfo[]> {
    return this.#read(
      (parameters) => `
      SELECT name, type, unit, max(description) AS description, array_agg(source_name ORDER BY source_name) AS services
      FROM (
        SELECT name, type, unit, source_name, coalesce(max(detail ->> 'description'), '') AS description
        FROM telemetry_metric_points WHERE ${within(range, parameters)} GROUP BY 1, 2, 3, 4
      ) seen GROUP BY 1, 2, 3 ORDER BY 1, 2, 3 LIMIT 10000`,
    );
  }

  #page(
    { table, after, limit, ...range }: ScanRequest,
    columns: string,
    more: (parameters: Parameters) => string[],
  ): Promise<FoundSignal[]> {
    return this.#read((parameters) => {
      const where = [within({ ...range, from: after?.timestamp ?? range.from }, parameters), ...more(parameters)];
      if (after)
        where.push(`(timestamp, id) > (${parameters.time(after.timestamp)}, ${parameters.bind(after.id)}::uuid)`);
      return `SELECT ${FOUND}, ${columns} FROM telemetry_${table} own WHERE ${where.join(" AND ")} ORDER BY own.timestamp, id LIMIT ${limit}`;
    });
  }

  #read<Result>(build: (parameters: Parameters) => string): Promise<Result[]> {
    return explaining(this.#database, "read", (session) => run<Result>(session, build));
  }
}

/** Rows go in the order of the key, so that two commits of the same rows cannot deadlock. */
function insertSql(table: SignalRow["table"]): string {
  // The type has the collector's own columns. Those that a user has added come after them, and get their defaults.
  return `
    INSERT INTO telemetry_${table} SELECT * FROM jsonb_populate_recordset(NULL::${ROW_TYPES[table]}, $1::text::jsonb)
    ORDER BY timestamp, id ON CONFLICT DO NOTHING`;
}

/** The JSON columns are pasted in as they are, which keeps 64-bit numbers whole. */
function toJson(row: SignalRow): string {
  const { attributes, detail, ...plain } = columnsOf(row);
  return `{"timestamp":"${toIso(row.timestamp)}","attributes":${attributes},"detail":${detail},${JSON.stringify(plain).slice(1)}`;
}

function within({ tenant, from, to }: Range, parameters: Parameters): string {
  return `tenant = ${parameters.bind(tenant)} AND timestamp >= ${parameters.time(from)} AND timestamp < ${parameters.time(to)}`;
}

function spanFilter(request: SpansRequest, parameters: Parameters): string {
  const { traceIds, sourceName, name, failed, minDurationMs, maxDurationMs } = request;
  const where = [within(request, parameters)];
  if (traceIds) where.push(`trace_id = ANY (${parameters.bind(traceIds)}::text[])`);
  if (sourceName) where.push(`source_name = ${parameters.bind(sourceName)}`);
  if (name) where.push(`name = ${parameters.bind(name)}`);
  if (failed !== undefined) where.push(`status ${failed ? "=" : "<>"} 'error'`);
  if (minDurationMs) where.push(`duration_ms >= ${parameters.bind(minDurationMs)}`);
  if (maxDurationMs) where.push(`duration_ms <= ${parameters.bind(maxDurationMs)}`);
  return where.join(" AND ");
}
