import { METRICS_QUERY, type MetricReads, POINTS_QUERY, SERIES_QUERY } from "../query/metrics/metric-reads.js";
import { TRACE_ID, TRACES_QUERY, type Traces } from "../query/traces.js";
import { operation } from "./operation.js";

/** The operations that read traces. */
export function traceOperations(traces: Traces) {
  return {
    "GET /traces": operation({
      summary: "The newest traces that have a matching span.",
      scope: "read",
      input: TRACES_QUERY,
      output: "TraceList",
      handle: (caller, input) => traces.list(caller, input),
    }),
    "GET /traces/:id": operation({
      summary: "A trace's spans, in the order of their tree, and its logs.",
      scope: "read",
      input: TRACE_ID,
      output: "Trace",
      handle: (caller, { id }) => traces.get(caller, id),
    }),
  };
}

/** The operations that read applications' metrics. */
export function metricOperations(metrics: MetricReads) {
  return {
    "GET /metrics": operation({
      summary: "The metrics that have points in a range.",
      scope: "read",
      input: METRICS_QUERY,
      output: "MetricList",
      handle: (caller, input) => metrics.list(caller, input),
    }),
    "GET /metrics/series": operation({
      summary: "A metric in time buckets: rates for counters, and percentiles for histograms.",
      scope: "read",
      input: SERIES_QUERY,
      output: "MetricSeries",
      handle: (caller, input) => metrics.series(caller, input),
    }),
    "GET /metrics/points": operation({
      summary: "A page of a metric's points, as they were sent.",
      scope: "read",
      input: POINTS_QUERY,
      output: "PointsPage",
      handle: (caller, input) => metrics.points(caller, input),
    }),
  };
}
