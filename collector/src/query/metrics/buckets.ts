import type { MetricPoint } from "@logferry/telemetry";
import { Distribution } from "./distribution.js";

const PERCENTILES = [50, 90, 95, 99];

/** Aggregates the points of one group in one time bucket. */
export interface Bucket {
  /**
   * `earlier` is the previous point of a cumulative series. Without it, the point's whole value counts as an increase.
   */
  add(point: MetricPoint, earlier: MetricPoint | undefined): void;
  statistics(seconds: number): Record<string, number | undefined>;
}

/** Whether a point is a cumulative total that only grows, so that only its increase matters. */
export function isCumulativeTotal({ type, temporality, is_monotonic }: MetricPoint): boolean {
  return type !== "gauge" && temporality !== "delta" && (type !== "sum" || is_monotonic === true);
}

/** An empty bucket for points like this one. */
export function bucketFor(point: MetricPoint): Bucket {
  if (point.type === "gauge") return gauge();
  if (point.type !== "sum") return histogram();
  return point.temporality === "delta" || point.is_monotonic ? counter() : upDownCounter();
}

function gauge(): Bucket {
  let [sum, count, min, max] = [0, 0, Infinity, -Infinity];
  return {
    add(point) {
      const value = Number(point.value);
      [sum, count, min, max] = [sum + value, count + 1, Math.min(min, value), Math.max(max, value)];
    },
    statistics: () => ({ value: sum / count, min, max }),
  };
}

/** Aggregates an up-down counter, by adding up the last value of each series. */
function upDownCounter(): Bucket {
  const last = new Map<string, number>();
  return {
    add: (point) => void last.set(point.series_id, Number(point.value)),
    statistics: () => ({ value: [...last.values()].reduce((sum, value) => sum + value) }),
  };
}

function counter(): Bucket {
  let increase = 0;
  return {
    add(point, earlier) {
      increase += Number(point.value) - Number(earlier?.value ?? 0);
    },
    statistics: (seconds) => ({ rate: increase / seconds, increase }),
  };
}

function histogram(): Bucket {
  const distribution = new Distribution();
  // A summary's quantiles cannot be merged, so those of the last point are used.
  let quantiles: MetricPoint["quantile_values"];
  let [count, sum] = [0, 0];
  return {
    add(point, earlier) {
      count += Number(point.count ?? 0) - Number(earlier?.count ?? 0);
      sum += Number(point.sum ?? 0) - Number(earlier?.sum ?? 0);
      quantiles = point.quantile_values;
      distribution.add(point, earlier);
    },
    statistics(seconds) {
      const percentiles =
        quantiles?.map(({ quantile = 0, value = 0 }) => [`p${Number((quantile * 100).toFixed(3))}`, Number(value)]) ??
        PERCENTILES.map((percent) => [`p${percent}`, distribution.percentile(percent / 100)]);
      return { count, sum, rate: count / seconds, ...Object.fromEntries(percentiles) };
    },
  };
}
