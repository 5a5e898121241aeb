import { type EndpointOptions } from "../client/endpoint.js";
/** How a streaming service batches, spools and connects. */
export interface StreamingOptions extends EndpointOptions {
    /** The `source_name` of its entries. Default: the service name. */
    sourceName?: string;
    /** Default: the service version. */
    sourceVersion?: string;
    /** The most records in a frame. A full batch goes at once. Default 100. */
    batchSize?: number;
    /** The longest that a record waits for its batch to fill. Default 5000. */
    flushIntervalMs?: number;
    /** Default: a private folder in the user's state folder. `false` keeps records in memory only. */
    spoolDirectory?: string | false;
    /** The most that this process keeps on disk. Past it the oldest records go. Default 1 GB. */
    maxSpoolBytes?: number;
    /** The most that it keeps in memory when it has no disk. Default 64 MB, or `maxSpoolBytes` if that is less. */
    maxQueueBytes?: number;
    /** How long the connection may be silent before it is probed. Default 15,000. */
    heartbeatIntervalMs?: number;
    /** Holds the exit up for at most two seconds to deliver an error that is not yet acknowledged. Default true. */
    lastDelivery?: boolean;
}
/** A checked {@link StreamingOptions}. */
export type StreamingSettings = ReturnType<typeof readStreamingOptions>;
/** Checks the options, and fills them in from the environment and the defaults. */
export declare function readStreamingOptions(options: StreamingOptions): {
    endpoint: import("../client/endpoint.js").Endpoint;
    sourceName: string | undefined;
    sourceVersion: string | undefined;
    batchSize: number;
    flushIntervalMs: number;
    spoolDirectory: string | false | undefined;
    heartbeatMs: number;
    lastDelivery: boolean;
    caps: {
        disk: number;
        memory: number;
    };
};
