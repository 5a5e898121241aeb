import type { MetricInfo, TraceSummary } from "@logferry/telemetry";
import type { Database } from "../../../database/database.js";
import { type Parameters, run } from "../../../database/statement.js";
import { withSession } from "../../../database/with-session.js";
import { DAY, toIso } from "../../../time/micros.js";
import type { Range } from "../../reader.js";
import type { ResourceWriter } from "../../resources.js";
import { periodsOf } from "../../row.js";
import {
  type FoundPage,
  type PagedSignal,
  POINT_COLUMNS,
  pageOf,
  pointsOf,
  SPAN_COLUMNS,
  spansOf,
} from "../../signal-entries.js";
import {
  columnsOf,
  type PointsRequest,
  type ScanRequest,
  type SignalRow,
  type SignalStore,
  type SpansRequest,
} from "../../signals.js";
import { type FoundTrace, newestTraceIds, summariesOf } from "../../trace-list.js";
import type { Partitions } from "../engine.js";
import type { DayPreparer } from "../writing/day-preparer.js";
import { saveResources } from "../writing/resources.js";
import { splitIntoCommits } from "../writing/split-commits.js";
import { classifyWriteError, lacksPartition } from "../writing/write-errors.js";
import { signalsPageSql, traceSummariesSql } from "./read-signals.js";

const ROW_TYPES = { spans: "telemetry_span", metric_points: "telemetry_metric_point" };

/** Spans and metric points on PostgreSQL, with or without TimescaleDB. */
export class PostgresSignals implements SignalStore {
  readonly #database: Database;
  readonly #partitions: Partitions;
  readonly #resources: ResourceWriter;
  readonly #days: DayPreparer;

  constructor(database: Database, partitions: Partitions, resources: ResourceWriter, days: DayPreparer) {
    this.#days = days;
    this.#database = database;
    this.#partitions = partitions;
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
    return withSession(this.#database, "write", async (session) => {
      await this.#resources.write(rows, (due) => saveResources(session, due));
      for (const name of new Set(rows.map(({ table }) => table))) {
        const own = rows.filter((row) => row.table === name);
        await this.#partitions.prepareDays(session, `telemetry_${name}`, periodsOf(own, DAY));
        await session.query(insertSql(name), [`[${own.map(toJson)}]`]).catch(async (error) => {
          if (lacksPartition(error)) this.#partitions.clearCache();
          throw await classifyWriteError(session, error);
        });
      }
    });
  }

  async findSpans(request: SpansRequest) {
    const found = await this.#read<PagedSignal>((parameters) =>
      signalsPageSql({
        table: "telemetry_spans",
        columns: SPAN_COLUMNS,
        where: spanFilter(request, parameters),
        order: "timestamp DESC, id DESC",
        limit: request.limit,
      }),
    );
    return spansOf(pageOf(found));
  }

  findTraceIds(request: SpansRequest): Promise<string[]> {
    return newestTraceIds(request.limit, (spans) =>
      this.#read(
        (parameters) => `
        SELECT trace_id, count(*)::int AS spans FROM (
          SELECT trace_id, timestamp FROM telemetry_spans WHERE ${spanFilter(request, parameters)}
          ORDER BY timestamp DESC LIMIT ${spans}
        ) newest GROUP BY trace_id ORDER BY max(timestamp) DESC LIMIT ${request.limit}`,
      ),
    );
  }

  async summariseTraces(range: Range, traceIds: readonly string[]): Promise<TraceSummary[]> {
    const found = await this.#read<FoundTrace>((parameters) =>
      traceSummariesSql(spanFilter({ ...range, traceIds }, parameters)),
    );
    return summariesOf(traceIds, found);
  }

  async findPoints(request: PointsRequest) {
    const { name, sourceName } = request;
    const own = (parameters: Parameters) => [
      `name = ${parameters.bind(name)}`,
      ...(sourceName ? [`source_name = ${parameters.bind(sourceName)}`] : []),
    ];
    return pointsOf(await this.#page({ ...request, table: "metric_points" }, POINT_COLUMNS, own));
  }

  scan(request: ScanRequest): Promise<FoundPage> {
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

  async #page(
    { table, after, limit, ...range }: ScanRequest,
    columns: string,
    more: (parameters: Parameters) => string[],
  ): Promise<FoundPage> {
    const found = await this.#read<PagedSignal>((parameters) => {
      const where = [within({ ...range, from: after?.timestamp ?? range.from }, parameters), ...more(parameters)];
      if (after)
        where.push(`(timestamp, id) > (${parameters.time(after.timestamp)}, ${parameters.bind(after.id)}::uuid)`);
      return signalsPageSql({
        table: `telemetry_${table}`,
        columns,
        where: where.join(" AND "),
        order: "timestamp, id",
        limit,
      });
    });
    return pageOf(found);
  }

  #read<Result>(build: (parameters: Parameters) => string): Promise<Result[]> {
    return withSession(this.#database, "read", (session) => run<Result>(session, build));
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

function spanFilter(request: Omit<SpansRequest, "limit">, parameters: Parameters): string {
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
