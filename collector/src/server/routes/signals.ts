import { METRICS_QUERY, POINTS_QUERY, SERIES_QUERY } from "../../query/metrics/metric-reads.js";
import { TRACES_QUERY } from "../../query/traces.js";
import type { Route } from "../route.js";

/** The routes that give traces and metrics. */
export const SIGNAL_ROUTES: Route[] = [
  {
    method: "GET",
    url: "/api/v1/traces",
    summary: "The newest traces that have a span that matches.",
    query: TRACES_QUERY,
    handle: ({ traces, caller, request }) => traces.list(caller, request.query),
  },
  {
    method: "GET",
    url: "/api/v1/traces/:id",
    summary: "A trace's spans, in the order of their tree, and its logs.",
    handle: ({ traces, caller, request }) => traces.get(caller, request.params),
  },
  {
    method: "GET",
    url: "/api/v1/metrics",
    summary: "The metrics that have points in a range.",
    query: METRICS_QUERY,
    handle: ({ metricReads, caller, request }) => metricReads.list(caller, request.query),
  },
  {
    method: "GET",
    url: "/api/v1/metrics/series",
    summary: "A metric in time buckets: rates for counters, and percentiles for histograms.",
    query: SERIES_QUERY,
    handle: ({ metricReads, caller, request }) => metricReads.series(caller, request.query),
  },
  {
    method: "GET",
    url: "/api/v1/metrics/points",
    summary: "A page of a metric's points, as they were sent.",
    query: POINTS_QUERY,
    handle: ({ metricReads, caller, request }) => metricReads.points(caller, request.query),
  },
];
