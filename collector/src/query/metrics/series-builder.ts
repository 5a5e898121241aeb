import { stringifyJson } from "@logferry/logging/internal";
import { CollectorError, type MetricPoint, type Series } from "@logferry/telemetry";
import { LIMITS } from "../../limits/limits.js";
import type { Steps } from "../../load/time-slices.js";
import { floorTo, type Micros, SECOND, toIso } from "../../time/micros.js";
import { type Bucket, bucketFor, isCumulativeTotal } from "./buckets.js";

const NO_RECORDED_VALUE = 1;

/** How to aggregate points. Those from `readFrom` up to `from` only provide the baseline of cumulative series. */
export interface SeriesPlan {
  readonly readFrom: Micros;
  readonly from: Micros;
  readonly step: Micros;
  readonly groupBy: readonly string[];
}

/** Points arrive oldest first, so a group has one open bucket, and keeps only the statistics of earlier ones. */
interface Group {
  readonly labels: Record<string, unknown>;
  readonly points: object[];
  open?: { readonly start: Micros; readonly bucket: Bucket };
}

/** Aggregates one metric's points, which must arrive oldest first, into groups and time buckets. */
export class SeriesBuilder {
  readonly #plan: SeriesPlan;
  readonly #latest = new Map<string, MetricPoint>();
  readonly #groups = new Map<string, Group>();
  #first: MetricPoint | undefined;

  constructor(plan: SeriesPlan) {
    this.#plan = plan;
  }

  *add(points: readonly MetricPoint[]): Steps<void> {
    for (const point of points) {
      this.#add(point);
      yield;
    }
  }

  *result(name: string): Steps<Series> {
    const series: Omit<Group, "open">[] = [];
    for (const [, group] of [...this.#groups].sort(([a], [b]) => (a < b ? -1 : 1))) {
      this.#closeBucket(group);
      series.push({ labels: group.labels, points: group.points });
      yield;
    }
    const step_seconds = this.#plan.step / SECOND;
    return { name, type: this.#first?.type, unit: this.#first?.unit, step_seconds, series } as Series;
  }

  #add(point: MetricPoint): void {
    const isNumber = point.type === "gauge" || point.type === "sum";
    if ((point.flags ?? 0) & NO_RECORDED_VALUE || (isNumber && !Number.isFinite(Number(point.value)))) return;
    this.#first ??= point;
    if (point.type !== this.#first.type) return;
    const time = Date.parse(point.timestamp) * 1000;
    const earlier = isCumulativeTotal(point) ? this.#baselineOf(point) : undefined;
    const { from, step } = this.#plan;
    if (time >= from) this.#bucketOf(point, from + floorTo(step, time - from)).add(point, earlier);
  }

  /**
   * Returns the point to subtract from a cumulative point: normally the previous one of its series. Returns undefined
   * after a counter reset, or if the series has just started. Returns the point itself if it is the first one seen of
   * an older series, whose increase is unknown.
   */
  #baselineOf(point: MetricPoint): MetricPoint | undefined {
    const previous = this.#latest.get(point.series_id);
    // One point is kept for each series, so drop its large members.
    const { attributes, resource, scope, exemplars, description, metadata, ...totals } = point;
    this.#latest.set(point.series_id, totals as MetricPoint);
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
    const group: Group = this.#groups.get(key) ?? { labels, points: [] };
    if (this.#groups.set(key, group).size > LIMITS.series) {
      throw new CollectorError(
        "invalid",
        `The result has more series than the limit of ${LIMITS.series}. Group by fewer keys.`,
      );
    }
    if (group.open?.start !== start) {
      this.#closeBucket(group);
      group.open = { start, bucket: bucketFor(point) };
    }
    return group.open.bucket;
  }

  #closeBucket({ open, points }: Group): void {
    if (open) points.push({ ...open.bucket.statistics(this.#plan.step / SECOND), time: toIso(open.start) });
  }
}
