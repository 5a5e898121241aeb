import { stringifyJson } from "@logferry/logging/internal";
import { CollectorError, type MetricPoint, type Series } from "@logferry/telemetry";
import { floorTo, type Micros, SECOND, toIso } from "../../time/micros.js";
import { type Bucket, bucketFor, isRunningTotal } from "./buckets.js";

const MAX_GROUPS = 200;
const NO_RECORDED_VALUE = 1;

/** How points are gathered. Those from `readFrom` up to `from` only show where running totals stood. */
export interface SeriesPlan {
  readonly readFrom: Micros;
  readonly from: Micros;
  readonly step: Micros;
  readonly groupBy: readonly string[];
}

/** Gathers one metric's points, oldest first, into groups and time buckets. */
export class SeriesBuilder {
  readonly #plan: SeriesPlan;
  readonly #latest = new Map<string, MetricPoint>();
  readonly #groups = new Map<string, { labels: Record<string, unknown>; buckets: Map<Micros, Bucket> }>();
  #first: MetricPoint | undefined;

  constructor(plan: SeriesPlan) {
    this.#plan = plan;
  }

  add(point: MetricPoint): void {
    const isNumber = point.type === "gauge" || point.type === "sum";
    if ((point.flags ?? 0) & NO_RECORDED_VALUE || (isNumber && !Number.isFinite(Number(point.value)))) return;
    this.#first ??= point;
    if (point.type !== this.#first.type) return;
    const time = Date.parse(point.timestamp) * 1000;
    const earlier = isRunningTotal(point) ? this.#grownFrom(point) : undefined;
    if (time >= this.#plan.from) this.#bucketOf(point, floorTo(this.#plan.step, time)).add(point, earlier);
  }

  result(name: string): Series {
    const step_seconds = this.#plan.step / SECOND;
    const series = [...this.#groups]
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .map(([, { labels, buckets }]) => ({
        labels,
        points: Array.from(buckets, ([start, bucket]) => ({ ...bucket.figures(step_seconds), time: toIso(start) })),
      }));
    return { name, type: this.#first?.type, unit: this.#first?.unit, step_seconds, series } as Series;
  }

  /** Undefined after a reset. The point itself where it is the first that is seen of a total that began long before. */
  #grownFrom(point: MetricPoint): MetricPoint | undefined {
    const previous = this.#latest.get(point.series_id);
    this.#latest.set(point.series_id, point);
    if (!previous)
      return Number(point.start_time_unix_nano ?? 0) / 1000 >= Math.max(this.#plan.readFrom, 1) ? undefined : point;
    const total = ({ value, count }: MetricPoint) => Number(value ?? count ?? 0);
    return previous.start_time_unix_nano === point.start_time_unix_nano && total(point) >= total(previous)
      ? previous
      : undefined;
  }

  #bucketOf(point: MetricPoint, start: Micros): Bucket {
    const labelOf = (key: string) =>
      key === "source_name" ? point.source_name : (point.attributes[key] ?? point.resource[key] ?? null);
    const labels = Object.fromEntries(this.#plan.groupBy.map((key) => [key, labelOf(key)]));
    const key = stringifyJson(labels);
    const group = this.#groups.get(key) ?? { labels, buckets: new Map() };
    if (this.#groups.set(key, group).size > MAX_GROUPS) {
      throw new CollectorError("invalid", `The answer has more series than the limit of ${MAX_GROUPS}. Group by less.`);
    }
    const bucket = group.buckets.get(start) ?? bucketFor(point);
    group.buckets.set(start, bucket);
    return bucket;
  }
}
