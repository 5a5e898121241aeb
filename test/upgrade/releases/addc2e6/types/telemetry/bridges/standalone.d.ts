import { type ResourceOptions } from "../resource/resource.js";
import type { StreamingOptions } from "../streaming/options.js";
import { TelemetryStreamingService } from "../streaming/streaming-service.js";
/** The streaming options, and what names the service. */
export type BridgeOptions = StreamingOptions & ResourceOptions;
/** A streaming service for another library's logger. With no manager to do so, it spools what it holds at exit itself. */
export declare class StandaloneStreaming extends TelemetryStreamingService {
    #private;
    constructor({ serviceName, serviceVersion, resourceAttributes, ...streaming }: BridgeOptions);
    exportLine(line: string): void;
    shutdown(...limit: Parameters<TelemetryStreamingService["shutdown"]>): Promise<import("../../logging/index.js").ShutdownReport>;
}
