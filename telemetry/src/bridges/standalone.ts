import { detectResource, type ResourceOptions } from "../resource/resource.js";
import type { StreamingOptions } from "../streaming/options.js";
import { TelemetryStreamingService } from "../streaming/streaming-service.js";

/** The streaming options, and what names the service. */
export type BridgeOptions = StreamingOptions & ResourceOptions;

/** A streaming service for another library's logger. With no manager to do so, it spools what it holds at exit itself. */
export class StandaloneStreaming extends TelemetryStreamingService {
  #exiting = false;

  constructor({ serviceName, serviceVersion, resourceAttributes, ...streaming }: BridgeOptions) {
    super(streaming);
    this.start({ resource: detectResource({ serviceName, serviceVersion, resourceAttributes }) });
    process.on("exit", this.#onExit);
  }

  override exportLine(line: string): void {
    super.exportLine(line);
    if (this.#exiting) this.flushSync();
  }

  override shutdown(...limit: Parameters<TelemetryStreamingService["shutdown"]>) {
    return super.shutdown(...limit).finally(() => process.off("exit", this.#onExit));
  }

  readonly #onExit = () => {
    this.#exiting = true;
    this.flushSync();
  };
}
