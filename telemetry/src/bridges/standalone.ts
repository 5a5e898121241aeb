import { detectResource, type ResourceOptions } from "../resource/resource.js";
import type { StreamingOptions } from "../streaming/options.js";
import { TelemetryStreamingService } from "../streaming/streaming-service.js";

/** The streaming options, and what names the service. */
export type BridgeOptions = StreamingOptions & ResourceOptions;

/** Starts a streaming service for another library's logger. */
export function startStandalone(options: BridgeOptions): TelemetryStreamingService {
  const { serviceName, serviceVersion, resourceAttributes, ...streamingOptions } = options;
  const streaming = new TelemetryStreamingService(streamingOptions);
  streaming.start({ resource: detectResource({ serviceName, serviceVersion, resourceAttributes }) });
  return streaming;
}
