import type { ExponentialBuckets, MetricPoint } from "@logferry/telemetry";
import { LIMITS } from "../../limits/limits.js";

/** Merges histograms, whose bucket bounds may differ, and estimates percentiles from them. */
export class Distribution {
  readonly #bins = new Map<string, { lower: number; upper: number; count: number }>();
  #min = Infinity;
  #max = -Infinity;
  /** Set once there are more buckets than the limit. No percentile is returned after that. */
  #hasTooManyBuckets = false;

  /** Adds a point's bucket counts, minus those of an earlier point of the same series. */
  add(point: MetricPoint, earlier: MetricPoint | undefined): void {
    this.#min = Math.min(this.#min, point.min ?? -Infinity);
    this.#max = Math.max(this.#max, point.max ?? Infinity);
    // An exponential histogram's scale can drop over time. Each coarser bucket is a union of finer ones, so use the
    // coarser scale.
    const scale = Math.min(point.scale ?? 0, (earlier ?? point).scale ?? 0);
    this.#count(point, scale, 1);
    if (earlier) this.#count(earlier, scale, -1);
  }

  /** Estimates the percentile for a share from 0 to 1, by linear interpolation within a bucket. */
  percentile(share: number): number | undefined {
    if (this.#hasTooManyBuckets) return undefined;
    const bins = [...this.#bins.values()].filter(({ count }) => count > 0).map((bin) => this.#withFiniteBounds(bin));
    if (bins.length === 0) return undefined;
    const below = (value: number) =>
      bins.reduce(
        (sum, { lower, upper, count }) =>
          sum + count * (value >= upper ? 1 : Math.max((value - lower) / (upper - lower), 0)),
        0,
      );
    const wanted = below(Infinity) * share;
    const edges = [...new Set(bins.flatMap(({ lower, upper }) => [lower, upper]))].sort((a, b) => a - b);
    let [low, high] = [-1, edges.length - 1];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (below(edges[middle] as number) >= wanted) high = middle;
      else low = middle;
    }
    const end = edges[high] as number;
    const start = edges[low] ?? end;
    return start === end ? end : start + ((end - start) * (wanted - below(start))) / (below(end) - below(start));
  }

  /**
   * Replaces an infinite bound by the minimum or maximum value. Without one, uses zero or the other bound, as
   * Prometheus does.
   */
  #withFiniteBounds({ lower, upper, count }: { lower: number; upper: number; count: number }) {
    const [start, end] = [Math.max(lower, this.#min), Math.min(upper, this.#max)];
    const from = Number.isFinite(start) ? start : Math.min(end, 0);
    return { lower: from, upper: Number.isFinite(end) ? Math.max(end, from) : from, count };
  }

  #count(point: MetricPoint, scale: number, sign: number): void {
    const lists = [point.bucket_counts, point.positive?.bucket_counts, point.negative?.bucket_counts];
    this.#hasTooManyBuckets ||= lists.some((counts = []) => counts.length > LIMITS.histogramBuckets);
    if (this.#hasTooManyBuckets) return;
    const put = (lower: number, upper: number, count: number) => {
      const bin = this.#bins.get(`${lower} ${upper}`) ?? { lower, upper, count: 0 };
      bin.count += sign * Number(count);
      this.#bins.set(`${lower} ${upper}`, bin);
    };
    const bounds = point.explicit_bounds ?? [];
    for (const [index, count] of (point.bucket_counts ?? []).entries())
      put(Number(bounds[index - 1] ?? -Infinity), Number(bounds[index] ?? Infinity), count);

    const side = ({ offset = 0, bucket_counts = [] }: ExponentialBuckets, direction: number) => {
      for (const [position, count] of bucket_counts.entries()) {
        const index = Math.floor((offset + position) / 2 ** ((point.scale ?? 0) - scale));
        const ends = [index, index + 1].map((power) => direction * 2 ** (power / 2 ** scale));
        put(Math.min(...ends), Math.max(...ends), count);
      }
    };
    side(point.positive ?? {}, 1);
    side(point.negative ?? {}, -1);
    if (point.zero_count) put(0, 0, point.zero_count);
    this.#hasTooManyBuckets = this.#bins.size > LIMITS.histogramBuckets;
  }
}
