import { type LifecycleManager } from "../logging/index.js";
import { type CollectorOptions } from "./config/options.js";
/** A collector that is running. */
export interface Collector extends AsyncDisposable {
    /** Its address, such as `http://127.0.0.1:4318`. */
    readonly url: string;
    /** The port of OTLP over gRPC, if it has one. */
    readonly grpcPort?: number | undefined;
    /** The port of syslog, if it has one. */
    readonly syslogPort?: number | undefined;
    /** Finishes the writes under way, says goodbye to its clients, and stops. Runs once. */
    stop(): Promise<void>;
}
/** Starts a collector in this process. Given a lifecycle manager, it stores that manager's records as its own. */
export declare function startCollector(options?: CollectorOptions, logging?: LifecycleManager): Promise<Collector>;
