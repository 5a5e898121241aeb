import { MASK } from "@logferry/logging/internal";
import type { Attributes } from "@opentelemetry/api";
import type { ExportResult } from "@opentelemetry/core";
import type { PushMetricExporter, ResourceMetrics } from "@opentelemetry/sdk-metrics";
import type { ReadableSpan, SpanExporter } from "@opentelemetry/sdk-trace-base";
import type { TelemetryStreamingService } from "../streaming/streaming-service.js";
import load from "./load-sdk.cjs";

const POINTS_IN_A_LINE = 100;
const [SUCCESS, FAILED] = [0, 1];

/** The telemetry managers that have not shut down, oldest first. */
export const liveManagers: {
  readonly streaming: TelemetryStreamingService | undefined;
  redacts(path: string): boolean;
}[] = [];

/** Puts OTLP/JSON requests in a streaming service's spool, each as a line of its own. */
class SignalExporter {
  readonly #streaming: TelemetryStreamingService | undefined;

  /** Default: the streaming service of the telemetry manager in charge. */
  constructor(streaming?: TelemetryStreamingService) {
    this.#streaming = streaming;
  }

  async forceFlush(): Promise<void> {
    await this.#destination?.flush();
  }

  /** Flushes. The streaming service belongs to its manager, which shuts it down. */
  shutdown(): Promise<void> {
    return this.forceFlush();
  }

  protected spool<Item>(
    items: Item[],
    serialise: (item: Item) => Uint8Array | undefined,
    done: (result: ExportResult) => void,
  ): void {
    const streaming = this.#destination;
    if (streaming) for (const item of items) streaming.exportLine(`${new TextDecoder().decode(serialise(item))}\n`);
    done(streaming ? { code: SUCCESS } : { code: FAILED, error: new Error("Logferry has no streaming service.") });
  }

  get #destination(): TelemetryStreamingService | undefined {
    return this.#streaming ?? liveManagers.at(-1)?.streaming;
  }
}

/** For an application's own OpenTelemetry SDK: sends its spans through Logferry's spool and stream. */
export class StreamingSpanExporter extends SignalExporter implements SpanExporter {
  export(spans: ReadableSpan[], done: (result: ExportResult) => void): void {
    this.spool(spans, (span) => load.otlp().JsonTraceSerializer.serializeRequest([redacted(span)]), done);
  }
}

/** A view of a span with its own and its events' attributes masked. Other exporters may see the span itself. */
function redacted(span: ReadableSpan): ReadableSpan {
  const manager = liveManagers.at(-1);
  const masked = (attributes: Attributes = {}) =>
    Object.fromEntries(Object.entries(attributes).map(([key, value]) => [key, manager?.redacts(key) ? MASK : value]));
  const events = span.events.map((event) => ({ ...event, attributes: masked(event.attributes) }));
  return Object.create(span, { attributes: { value: masked(span.attributes) }, events: { value: events } });
}

/** For an application's own OpenTelemetry SDK: sends its metrics through Logferry's spool and stream. */
export class StreamingMetricExporter extends SignalExporter implements PushMetricExporter {
  export({ resource, scopeMetrics }: ResourceMetrics, done: (result: ExportResult) => void): void {
    const parts: ResourceMetrics[] = [];
    for (const { scope, metrics } of scopeMetrics) {
      for (const metric of metrics) {
        for (let start = 0; start < metric.dataPoints.length; start += POINTS_IN_A_LINE) {
          const part = {
            ...metric,
            dataPoints: metric.dataPoints.slice(start, start + POINTS_IN_A_LINE),
          } as typeof metric;
          parts.push({ resource, scopeMetrics: [{ scope, metrics: [part] }] });
        }
      }
    }
    this.spool(parts, (part) => load.otlp().JsonMetricsSerializer.serializeRequest(part), done);
  }
}
