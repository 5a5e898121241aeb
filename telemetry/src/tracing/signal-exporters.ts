import { MASK } from "@logferry/logging/internal";
import type { Attributes } from "@opentelemetry/api";
import type { ResourceMetrics } from "@opentelemetry/sdk-metrics";
import type { ReadableSpan } from "@opentelemetry/sdk-trace-base";
import { liveManagers } from "../manager/live-managers.js";
import type { TelemetryStreamingService } from "../streaming/streaming-service.js";
import load from "../vendor/load.cjs";

const POINTS_IN_A_LINE = 100;
const SUCCESS = 0;
const FAILED = 1;

// The public signatures name no type of the SDK, whose packages an application need not have.
/** The SDK's `ExportResult`. */
interface ExportResult {
  code: typeof SUCCESS | typeof FAILED;
  error?: Error;
}

/** Puts OTLP/JSON requests in a streaming service's spool, each as a line of its own. */
class SignalExporter {
  readonly #streaming: TelemetryStreamingService | undefined;

  /** Default: the streaming service of the active telemetry manager. */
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
    return this.#streaming ?? liveManagers.at(-1)?.streaming();
  }
}

/** For an application's own OpenTelemetry SDK: sends its spans through Logferry's spool and stream. */
export class StreamingSpanExporter extends SignalExporter {
  export(spans: object[], done: (result: ExportResult) => void): void {
    this.spool(
      spans as ReadableSpan[],
      (span) => load.sdk().JsonTraceSerializer.serializeRequest([redacted(span)]),
      done,
    );
  }
}

/** A view of a span with its own and its events' attributes masked. Other exporters may see the span itself. */
function redacted(span: ReadableSpan): ReadableSpan {
  const redaction = liveManagers.at(-1)?.route.redaction;
  if (!redaction) return span;
  const masked = (attributes: Attributes = {}) =>
    Object.fromEntries(Object.entries(attributes).map(([key, value]) => [key, redaction.test(key) ? MASK : value]));
  const events = span.events.map((event) => ({ ...event, attributes: masked(event.attributes) }));
  return Object.create(span, { attributes: { value: masked(span.attributes) }, events: { value: events } });
}

/** For an application's own OpenTelemetry SDK: sends its metrics through Logferry's spool and stream. */
export class StreamingMetricExporter extends SignalExporter {
  export(resourceMetrics: object, done: (result: ExportResult) => void): void {
    const { resource, scopeMetrics } = resourceMetrics as ResourceMetrics;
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
    this.spool(parts, (part) => load.sdk().JsonMetricsSerializer.serializeRequest(part), done);
  }
}
