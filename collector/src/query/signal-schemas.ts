// The response schemas of traces and metrics. Each is checked against the client package's released type.
import type { MetricInfo, MetricPoint, Series, Trace, TraceSummary } from "@logferry/telemetry";
import { z } from "zod";
import { jsonObject, time, uuid } from "../values/schemas.js";
import { logEntry } from "./schemas.js";

const strings = z.array(z.string());
const numbers = z.array(z.number());

/** What every span and metric point has. Any further member is an OTLP field, in snake case. */
const signal = z.looseObject({
  timestamp: time,
  source_name: z.string().describe("The service."),
  session_id: uuid.nullable(),
  account_id: uuid.nullable(),
  resource: jsonObject,
  name: z.string(),
  attributes: jsonObject,
  scope: z.looseObject({ name: z.string(), version: z.string(), attributes: jsonObject }).partial().optional(),
  start_time_unix_nano: z.string().optional(),
});

const spanEvent = z.looseObject({ name: z.string(), time_unix_nano: z.string(), attributes: jsonObject }).partial();
const spanLink = z.looseObject({ trace_id: z.string(), span_id: z.string(), attributes: jsonObject }).partial();

const span = signal.extend({
  trace_id: z.string(),
  span_id: z.string(),
  parent_span_id: z.string().nullable(),
  kind: z.enum(["unspecified", "internal", "server", "client", "producer", "consumer"]),
  status: z.enum(["unset", "ok", "error"]),
  end_time_unix_nano: z.string().optional(),
  trace_state: z.string().optional(),
  status_message: z.string().optional(),
  duration_ms: z.number(),
  events: z.array(spanEvent).optional(),
  links: z.array(spanLink).optional(),
  depth: z.int().describe("How many ancestors it has in the trace."),
});

/** The schema of a trace's spans and logs. */
export const trace: z.ZodType<Trace, Trace> = z.object({
  spans: z.array(span).describe("Each parent comes before its children."),
  logs: z.array(logEntry).describe("Oldest first."),
  truncated: z.boolean().describe("Whether either list was cut at its limit."),
});

/** The schema of a trace in a list. */
export const traceSummary: z.ZodType<TraceSummary, TraceSummary> = z.object({
  trace_id: z.string(),
  timestamp: time,
  name: z.string().describe("The name of its root span."),
  source_name: z.string().describe("The service of its root span."),
  duration_ms: z.number(),
  span_count: z.int(),
  error_count: z.int(),
  services: strings,
});

const metricType = z.enum(["gauge", "sum", "histogram", "exponential_histogram", "summary"]);
const exponentialBuckets = z.object({ offset: z.int(), bucket_counts: numbers }).partial();

// The released type says `number`, but JSON has no NaN or infinity, so those come as text.
const double = z.union([z.number(), z.enum(["NaN", "Infinity", "-Infinity"])]) as z.ZodType<number, number>;

/** The members that a point has or lacks, depending on its metric's type. */
const measurements = z.object({
  description: z.string(),
  temporality: z.enum(["delta", "cumulative"]),
  is_monotonic: z.boolean(),
  flags: z.int(),
  time_unix_nano: z.string(),
  exemplars: z.array(jsonObject),
  zero_threshold: double,
  value: double,
  count: z.number(),
  sum: double,
  min: double,
  max: double,
  explicit_bounds: z.array(double),
  bucket_counts: numbers,
  scale: z.int(),
  zero_count: z.number(),
  positive: exponentialBuckets,
  negative: exponentialBuckets,
  quantile_values: z.array(z.object({ quantile: double, value: double }).partial()),
});

/** The schema of a stored metric point. */
export const metricPoint: z.ZodType<MetricPoint, MetricPoint> = signal.extend({
  type: metricType,
  unit: z.string(),
  series_id: z.string().describe("The same for the points of one instrument, attribute set and process."),
  ...measurements.partial().shape,
});

/** The schema of a metric in a list. */
export const metricInfo: z.ZodType<MetricInfo, MetricInfo> = z.object({
  name: z.string(),
  type: metricType,
  unit: z.string(),
  description: z.string(),
  services: strings,
});

type Bucket = Series["series"][number]["points"][number];

// The released type has no null, but a statistic that is NaN or infinite becomes that in JSON.
const bucket = z
  .object({ time })
  .catchall(z.number().nullable())
  .describe(
    "A gauge has value, min and max, and a sum that can fall has value. A counter has rate and increase. A histogram has count, sum, rate and percentiles such as p95. Null stands for NaN or infinity.",
  );

/** The schema of a metric in time buckets. */
export const series: z.ZodType<Series, Series> = z.object({
  name: z.string(),
  type: metricType.optional(),
  unit: z.string().optional(),
  step_seconds: z.number(),
  series: z.array(z.object({ labels: jsonObject, points: z.array(bucket as z.ZodType as z.ZodType<Bucket, Bucket>) })),
});
