import type { MetricInfo, TraceSummary } from "@logferry/telemetry";
import type { Range } from "../reader.js";
import {
  type FoundPage,
  type PagedSignal,
  POINT_COLUMNS,
  pageOf,
  pointsOf,
  SPAN_COLUMNS,
  spansOf,
} from "../signal-entries.js";
import {
  columnsOf,
  type PointsRequest,
  type ScanRequest,
  type SignalRow,
  type SignalStore,
  type SpansRequest,
} from "../signals.js";
import { type FoundTrace, newestTraceIds, summariesOf } from "../trace-list.js";
import { compileSelection } from "./conditions.js";
import { stringInJson } from "./json.js";
import { signalsPageSql, traceSummariesSql } from "./read-signals.js";
import { type Parameters, type Server, timeText } from "./server.js";

/** Spans and metric points on ClickHouse. */
export class ClickHouseSignals implements SignalStore {
  readonly #server: Server;

  constructor(server: Server) {
    this.#server = server;
  }

  async append(rows: readonly SignalRow[]): Promise<void> {
    for (const table of new Set(rows.map((row) => row.table))) {
      const lines = rows
        .filter((row) => row.table === table)
        .map((row) => {
          const { resource_id: _, ...columns } = columnsOf(row);
          return JSON.stringify({
            ...columns,
            timestamp: timeText(row.timestamp),
            resource: row.origin.resource?.json ?? "",
          });
        });
      await this.#server.insert(`telemetry_${table}`, "JSONEachRow", lines.join("\n"));
    }
  }

  async findSpans(request: SpansRequest) {
    const found = await this.#server.read<PagedSignal>((parameters) =>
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
      this.#server.read(
        (parameters) => `
        SELECT trace_id, count() AS spans FROM (
          SELECT trace_id, timestamp FROM telemetry_spans WHERE ${spanFilter(request, parameters)}
          ORDER BY timestamp DESC LIMIT ${spans}
        ) GROUP BY trace_id ORDER BY max(timestamp) DESC LIMIT ${request.limit}`,
      ),
    );
  }

  async summariseTraces(range: Range, traceIds: readonly string[]): Promise<TraceSummary[]> {
    const found = await this.#server.read<FoundTrace>((parameters) =>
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
    return this.#server.read(
      (parameters) => `
        SELECT name, type, unit, ${stringInJson("any(detail)", "description")} AS description, arraySort(groupUniqArray(source_name)) AS services
        FROM telemetry_metric_points WHERE ${compileSelection(range, parameters)} GROUP BY name, type, unit ORDER BY name, type, unit LIMIT 10000`,
    );
  }

  async #page(
    { table, after, limit, ...range }: ScanRequest,
    columns: string,
    more: (parameters: Parameters) => string[],
  ): Promise<FoundPage> {
    const found = await this.#server.read<PagedSignal>((parameters) => {
      const where = [
        compileSelection({ ...range, from: after?.timestamp ?? range.from }, parameters),
        ...more(parameters),
      ];
      if (after) where.push(`(timestamp, id) > (${parameters.time(after.timestamp)}, ${parameters.bind(after.id)})`);
      return signalsPageSql({
        table: `telemetry_${table} FINAL`,
        columns,
        where: where.join(" AND "),
        order: "timestamp, id",
        limit,
      });
    });
    return pageOf(found);
  }
}

function spanFilter(request: Omit<SpansRequest, "limit">, parameters: Parameters): string {
  const { traceIds, sourceName, name, failed, minDurationMs, maxDurationMs } = request;
  const where = [compileSelection(request, parameters)];
  if (traceIds) where.push(`trace_id IN splitByChar(',', ${parameters.bind(traceIds.join())})`);
  if (sourceName) where.push(`source_name = ${parameters.bind(sourceName)}`);
  if (name) where.push(`name = ${parameters.bind(name)}`);
  if (failed !== undefined) where.push(`status ${failed ? "=" : "!="} 'error'`);
  if (minDurationMs) where.push(`duration_ms >= ${parameters.bind(minDurationMs, "Float64")}`);
  if (maxDurationMs) where.push(`duration_ms <= ${parameters.bind(maxDurationMs, "Float64")}`);
  return where.join(" AND ");
}
