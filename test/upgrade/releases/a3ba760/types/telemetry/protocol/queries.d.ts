import type { Severity } from "../../logging/index.js";
/** Which entries a query covers. Every condition that is given must hold. */
export interface Filter {
    /** Inclusive: ISO 8601, or an age such as `15m`. Default: 24 hours before `to`. */
    from?: string | Date;
    /** Exclusive. Default: now. */
    to?: string | Date;
    /** The IANA time zone of periods, and of times that have no offset. Default UTC. */
    tz?: string;
    source?: "client" | "server";
    source_name?: string;
    session_id?: string;
    account_id?: string;
    level?: Severity | readonly Severity[];
    min_level?: Severity;
    /** A prefix of the channel. */
    component?: string;
    tag?: string;
    trace_id?: string;
    /** Text in the message, in any letter case. */
    message_contains?: string;
    /** A query, such as `level>=warn service:billing "timed out"`. */
    q?: string;
}
/** A request for a page of entries. */
export interface LogsQuery extends Filter {
    /** Default `desc`: newest first. */
    order?: "asc" | "desc";
    /** Default 100, at most 10,000. */
    limit?: number;
    /** The `next_cursor` of the page before. */
    cursor?: string;
}
/** A stored record. */
export interface LogEntry {
    id: string;
    /** ISO 8601 in UTC, with microseconds where the record had them. */
    timestamp: string;
    source: "client" | "server";
    source_name: string;
    session_id: string | null;
    account_id: string | null;
    level: Severity;
    component: string;
    message: string;
    tag: string | null;
    tenant: string;
    trace_id: string | null;
    span_id: string | null;
    /** An integer beyond 2^53 is a `bigint`. */
    attributes: Record<string, unknown>;
    resource: Record<string, unknown>;
}
/** A page of entries. */
export interface LogsPage {
    entries: LogEntry[];
    /** Null on the last page. */
    next_cursor: string | null;
}
/** The columns by which stats can be grouped. */
export declare const STATS_DIMENSIONS: readonly ["source", "source_name", "level", "component"];
/** A column by which stats can be grouped. */
export type StatsDimension = (typeof STATS_DIMENSIONS)[number];
/** A request for counts by hour or day. */
export interface StatsQuery extends Filter {
    /** Default `hour`. */
    granularity?: "hour" | "day";
    /** Default `source`, `source_name` and `level`. */
    group_by?: readonly StatsDimension[] | string;
}
/** The counts of some entries. */
export interface Counts {
    log_count: number;
    unique_sessions: number;
    unique_accounts: number;
}
/** The counts of one group in one period. */
export interface StatsEntry extends Counts, Partial<Record<StatsDimension, string>> {
    period_start: string;
}
/** The counts of a whole range. */
export interface StatsSummary extends Counts {
    /** False if the answer needed rows that have expired, and coarser counts or none stand in for them. */
    exact: boolean;
}
/** Counts by period, oldest first. A period without entries is left out. */
export interface Stats {
    entries: StatsEntry[];
    summary: StatsSummary;
}
/** A request to run a pipeline. */
export interface PipelineQuery extends Filter {
    /** A filter and its stages, such as `route:* | stats p95(duration_ms) by route every 5m`. */
    q?: string;
    /** What it runs over. Default `logs`. */
    signal?: "logs" | "spans";
}
/** A pipeline's answer. */
export interface QueryAnswer<Row = Record<string, unknown>> {
    /** The names of each row's members, in order. */
    columns: string[];
    /** A missing value is null, and a time is ISO 8601 in UTC. */
    rows: Row[];
    /** Whether a limit cut the list of entries short. Groups are never cut short. */
    truncated: boolean;
    /** The range that it covers. */
    from: string;
    to: string;
    /** The columns that were grouped by, other than `time`. Null if the rows are entries. */
    by: string[] | null;
    /** The length of the buckets of `time`, if there are any. */
    step_seconds: number | null;
}
