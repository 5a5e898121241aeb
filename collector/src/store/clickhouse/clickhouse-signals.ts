import type { MetricInfo, SpanEntry } from "@logferry/telemetry";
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
import { compileSelection } from "./conditions.js";
import { type Parameters, type Server, timeText } from "./server.js";

const FOUND = "id, toString(toUnixTimestamp64Micro(timestamp)) AS timestamp, attributes, detail, resource";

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

  async findSpans(request: SpansRequest): Promise<SpanEntry[]> {
    const found = await this.#server.read<FoundSignal>(
      (parameters) =>
        `SELECT ${FOUND}, ${SPAN_COLUMNS} FROM telemetry_spans WHERE ${spanFilter(request, parameters)} ORDER BY timestamp DESC LIMIT 1 BY id LIMIT ${request.limit}`,
    );
    return found.map(entryOfSignal<SpanEntry>);
  }

  async findTraceIds(request: SpansRequest): Promise<string[]> {
    const found = await this.#server.read<{ trace_id: string }>(
      (parameters) =>
        `
        SELECT trace_id FROM (
          SELECT trace_id, timestamp FROM telemetry_spans WHERE ${spanFilter(request, parameters)}
          ORDER BY timestamp DESC LIMIT ${request.limit * SPANS_PER_LISTED_TRACE}
        ) GROUP BY trace_id ORDER BY max(timestamp) DESC LIMIT ${request.limit}`,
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
    return this.#server.read(
      (parameters) => `
        SELECT name, type, unit, JSONExtractString(any(detail), 'description') AS description, arraySort(groupUniqArray(source_name)) AS services
        FROM telemetry_metric_points WHERE ${compileSelection(range, parameters)} GROUP BY name, type, unit ORDER BY name, type, unit LIMIT 10000`,
    );
  }

  #page(
    { table, after, limit, ...range }: ScanRequest,
    columns: string,
    more: (parameters: Parameters) => string[],
  ): Promise<FoundSignal[]> {
    return this.#server.read((parameters) => {
      const where = [
        compileSelection({ ...range, from: after?.timestamp ?? range.from }, parameters),
        ...more(parameters),
      ];
      if (after) where.push(`(timestamp, id) > (${parameters.time(after.timestamp)}, ${parameters.bind(after.id)})`);
      return `SELECT ${FOUND}, ${columns} FROM telemetry_${table} FINAL WHERE ${where.join(" AND ")} ORDER BY timestamp, id LIMIT ${limit}`;
    });
  }
}

function spanFilter(request: SpansRequest, parameters: Parameters): string {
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
