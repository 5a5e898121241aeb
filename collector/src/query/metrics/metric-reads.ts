import { CollectorError, type MetricInfo, type MetricPoint, type Series } from "@logferry/telemetry";
import type { Caller } from "../../access/caller.js";
import { LIMITS } from "../../limits/limits.js";
import { runInSlices } from "../../load/time-slices.js";
import { count, duration, names, optional, required, text, type ValuesOf } from "../../parameters/parameters.js";
import type { PointsRequest, SignalStore } from "../../store/signals.js";
import { floorTo, MINUTE, type Micros, SECOND } from "../../time/micros.js";
import { cursor, formatCursor } from "../cursor.js";
import { FILTER, rangeOf } from "../filter.js";
import type { ReadQueue } from "../read-queue.js";
import { stepFor } from "../steps.js";
import { SeriesBuilder } from "./series-builder.js";

// How far before the range to look for a cumulative series' previous point. It exceeds the export interval of SDKs.
const LOOK_BACK = 10 * MINUTE;

/** The parameters of a list of metrics. */
export const METRICS_QUERY = { from: FILTER.from, to: FILTER.to };

const ONE_METRIC = { name: required(text, "The metric's name."), ...METRICS_QUERY, source_name: FILTER.source_name };

/** The parameters of a page of points. */
export const POINTS_QUERY = {
  ...ONE_METRIC,
  limit: optional(count(1, LIMITS.pageEntries), "The maximum number of points on a page. Default: 1000."),
  cursor: optional(cursor, "The next_cursor of the previous page."),
};

/** The parameters of a metric in time buckets. */
export const SERIES_QUERY = {
  ...ONE_METRIC,
  step: optional(
    duration,
    "The length of a time bucket. Default: a length that gives about a hundred buckets, and at least 10s.",
  ),
  group_by: optional(
    names(LIMITS.seriesLabels),
    "What to group by, separated by commas: source_name, attribute keys or resource keys.",
  ),
};

/** The operations that read applications' metrics. */
export class MetricReads {
  readonly #signals: SignalStore;
  readonly #queue: ReadQueue;

  constructor(signals: SignalStore, queue: ReadQueue) {
    this.#signals = signals;
    this.#queue = queue;
  }

  async list(caller: Caller, input: ValuesOf<typeof METRICS_QUERY>): Promise<{ metrics: MetricInfo[] }> {
    const range = { tenant: this.#queue.admitRead(caller), ...rangeOf(input) };
    return { metrics: await this.#queue.run(true, () => this.#signals.listMetrics(range)) };
  }

  async points(
    caller: Caller,
    input: ValuesOf<typeof POINTS_QUERY>,
  ): Promise<{ points: MetricPoint[]; next_cursor: string | null }> {
    const tenant = this.#queue.admitRead(caller);
    const { name, source_name: sourceName, limit = 1000, cursor: position, ...times } = input;
    const request = { tenant, name, sourceName, limit, ...rangeOf(times), ...position };
    const { points, next } = await this.#queue.run(false, () => this.#signals.findPoints(request));
    return { points, next_cursor: next ? formatCursor({ ...request, after: next }) : null };
  }

  async series(caller: Caller, input: ValuesOf<typeof SERIES_QUERY>): Promise<Series> {
    const tenant = this.#queue.admitRead(caller);
    const { name, source_name: sourceName, step: wanted, group_by: groupBy = [], ...times } = input;
    const range = rangeOf(times);
    const step = stepFor(range, wanted, 10 * SECOND);
    const request = { tenant, name, sourceName, from: floorTo(step, range.from), to: range.to };
    return this.#queue.run(true, () => readSeries(this.#signals, request, step, groupBy));
  }
}

/** Reads a metric as time series. The first bucket starts at the start of the range. */
export async function readSeries(
  signals: SignalStore,
  request: Omit<PointsRequest, "limit">,
  step: Micros,
  groupBy: readonly string[],
): Promise<Series> {
  const readFrom = Math.max(request.from - LOOK_BACK, 0);
  const builder = new SeriesBuilder({ readFrom, from: request.from, step, groupBy });
  let { after } = request;
  for (let read = 0; ; ) {
    const { points, next } = await signals.findPoints({ ...request, from: readFrom, limit: 5000, after });
    read += points.length;
    if (read > LIMITS.seriesPoints) break;
    await runInSlices(builder.add(points));
    if (!next) return runInSlices(builder.result(request.name));
    after = next;
  }
  throw new CollectorError(
    "invalid",
    `The range has more points than the limit of ${LIMITS.seriesPoints}. Narrow it, or name a service.`,
  );
}
