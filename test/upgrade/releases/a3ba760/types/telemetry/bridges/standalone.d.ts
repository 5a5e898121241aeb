import { type ResourceOptions } from "../resource/resource.js";
import type { StreamingOptions } from "../streaming/options.js";
import { TelemetryStreamingService } from "../streaming/streaming-service.js";
/** The streaming options, and what names the service. */
export type BridgeOptions = StreamingOptions & ResourceOptions;
/** Starts a streaming service for another library's logger. */
export declare function startStandalone(options: BridgeOptions): TelemetryStreamingService;
