import type { LogEntry } from "./queries.js";
type Attributes = Record<string, unknown>;
/** Whether a line of a batch is an OTLP/JSON request of spans or metrics, and not a log record. */
export declare function isSignalLine(line: string): boolean;
/** What is stored with every span and metric point. Any further member is an OTLP field, in snake case. */
interface Stored extends Pick<LogEntry, "timestamp" | "source_name" | "session_id" | "account_id" | "resource"> {
    name: string;
    attributes: Attributes;
    scope?: {
        name?: string;
        version?: string;
        attributes?: Attributes;
    };
    /** In decimal, since it is beyond 2^53. */
    start_time_unix_nano?: string;
    [field: string]: unknown;
}
/** A stored span. Its timestamp is its start. */
export interface SpanEntry extends Stored {
    trace_id: string;
    span_id: string;
    parent_span_id: string | null;
    kind: "unspecified" | "internal" | "server" | "client" | "producer" | "consumer";
    status: "unset" | "ok" | "error";
    status_message?: string;
    duration_ms: number;
    events?: {
        name?: string;
        time_unix_nano?: string;
        attributes?: Attributes;
    }[];
    links?: {
        trace_id?: string;
        span_id?: string;
        attributes?: Attributes;
    }[];
}
/** A trace's spans, each parent before its children, and its logs, oldest first. */
export interface Trace {
    spans: (SpanEntry & {
        depth: number;
    })[];
    logs: LogEntry[];
    /** Whether either list was cut at its limit. */
    truncated: boolean;
}
/** A trace in a list. Its name and service are those of its root span. */
export interface TraceSummary extends Pick<SpanEntry, "trace_id" | "timestamp" | "name" | "source_name" | "duration_ms"> {
    span_count: number;
    error_count: number;
    services: string[];
}
/** The kinds of metric. */
export type MetricType = "gauge" | "sum" | "histogram" | "exponential_histogram" | "summary";
/** The buckets on one side of an exponential histogram. */
export interface ExponentialBuckets {
    offset?: number;
    bucket_counts?: number[];
}
/** A stored metric point. */
export interface MetricPoint extends Stored {
    type: MetricType;
    unit: string;
    /** The same for the points of one instrument, attribute set and process. */
    series_id: string;
    description?: string;
    temporality?: "delta" | "cumulative";
    is_monotonic?: boolean;
    flags?: number;
    /** What is not finite comes as text. */
    value?: number | bigint | string;
    count?: number;
    sum?: number;
    min?: number;
    max?: number;
    explicit_bounds?: number[];
    bucket_counts?: number[];
    scale?: number;
    zero_count?: number;
    positive?: ExponentialBuckets;
    negative?: ExponentialBuckets;
    quantile_values?: {
        quantile?: number;
        value?: number;
    }[];
}
/** A metric in a list. */
export interface MetricInfo extends Pick<MetricPoint, "name" | "type" | "unit"> {
    description: string;
    services: string[];
}
/** A metric in time buckets. A bucket's figures depend on the metric's type, and one without points is left out. */
export interface Series extends Partial<Pick<MetricPoint, "type" | "unit">> {
    name: string;
    step_seconds: number;
    series: {
        labels: Record<string, unknown>;
        points: ({
            time: string;
        } & Record<string, number | string>)[];
    }[];
}
export {};
