import type { LogRecord } from "../../logging/index.js";
import type { LogEntry, LogsPage, LogsQuery, PipelineQuery, QueryAnswer, Stats, StatsQuery } from "../protocol/queries.js";
import type { BatchHeader, CollectorInfo, SubmitResult } from "../protocol/submit.js";
import { type EndpointOptions } from "./endpoint.js";
/** How a {@link TelemetryClient} reaches its collector. */
export interface TelemetryClientOptions extends EndpointOptions {
    /** How long a request may take. Default 60,000. */
    timeoutMs?: number;
}
/** Asks a collector for entries and stats. Connects when needed; a failed request rejects with a `CollectorError`. */
export declare class TelemetryClient implements Disposable {
    #private;
    constructor(options?: TelemetryClientOptions);
    /** One page of entries. */
    getLogs(query?: LogsQuery): Promise<LogsPage>;
    /** Every entry that matches, fetched in pages of `limit`. */
    entries(query?: LogsQuery): AsyncGenerator<LogEntry>;
    /** Counts by hour or day. */
    getStats(query?: StatsQuery): Promise<Stats>;
    /** Runs a pipeline. `Row` is what the caller knows its rows to be. */
    query<Row = Record<string, unknown>>(query: PipelineQuery | string): Promise<QueryAnswer<Row>>;
    /** Sends one batch of records, or of their JSON lines without newlines. Sending it again stores nothing twice. */
    submit(header: BatchHeader, records: readonly (Partial<LogRecord> | string)[]): Promise<SubmitResult>;
    /** What a sender may need to know about the collector. */
    getInfo(): Promise<CollectorInfo>;
    /** Ends the connection. A later request opens a new one. */
    close(): void;
    [Symbol.dispose](): void;
}
