// Each part of the official SDK is set up when it is first needed, and only if the application has not done so.
// The providers get an empty resource, since the batch that carries their output has the real one.
import { shared } from "@logferry/logging/portable";
import {
  context,
  createContextKey,
  createNoopMeter,
  metrics,
  ProxyTracerProvider,
  propagation,
  ROOT_CONTEXT,
  type TracerProvider,
  trace,
} from "@opentelemetry/api";
import type { MetricReader } from "@opentelemetry/sdk-metrics";
import type { SpanProcessor } from "@opentelemetry/sdk-trace-base";
import { liveManagers } from "../manager/live-managers.js";
import load from "../vendor/load.cjs";
import { exportsSignal, propagatorNames } from "./sdk-variables.js";
import { StreamingMetricExporter, StreamingSpanExporter } from "./signal-exporters.js";

const PROBE = ROOT_CONTEXT.setValue(createContextKey("logferry.probe"), true);
const DEFAULT_METRIC_INTERVAL_MS = 10_000;

interface OwnParts {
  tracerProvider?: TracerProvider;
  metricReader?: MetricReader;
}

/** What Logferry has set up itself. */
const own = shared("sdk", (): OwnParts => ({}));

/** Whether `OTEL_SDK_DISABLED` is set. */
export function sdkDisabled(): boolean {
  return process.env.OTEL_SDK_DISABLED?.trim().toLowerCase() === "true";
}

/** Makes context follow async calls, and travel as W3C `traceparent` and `baggage`. */
export function ensureContext(): void {
  if (context.with(PROBE, () => context.active()) !== PROBE) {
    context.setGlobalContextManager(new (load.sdk().AsyncLocalStorageContextManager)().enable());
  }
  if (propagation.fields().length > 0) return;
  const names = propagatorNames();
  if (names.length === 0) return;
  const { CompositePropagator, W3CBaggagePropagator, W3CTraceContextPropagator } = load.sdk();
  const propagators = names.map((name) =>
    name === "baggage" ? new W3CBaggagePropagator() : new W3CTraceContextPropagator(),
  );
  propagation.setGlobalPropagator(new CompositePropagator({ propagators }));
}

/** Starts recording spans, once telemetry has started. Each is in the spool by the end of the turn in which it ends. */
export function ensureTracing(): void {
  ensureContext();
  const provider = trace.getTracerProvider();
  const isUnset = provider instanceof ProxyTracerProvider && !provider.getDelegateTracer("logferry");
  if (!isUnset || liveManagers.length === 0 || sdkDisabled()) return;
  const exporter = new StreamingSpanExporter();
  const processor: SpanProcessor = {
    onStart() {},
    onEnd: (span) => exporter.export([span], () => {}),
    forceFlush: () => exporter.forceFlush(),
    shutdown: () => exporter.shutdown(),
  };
  const { BasicTracerProvider, emptyResource } = load.sdk();
  // Spans that go nowhere still give records their ids.
  const spanProcessors = exportsSignal("TRACES") ? [processor] : [];
  own.tracerProvider = new BasicTracerProvider({ resource: emptyResource(), spanProcessors });
  trace.setGlobalTracerProvider(own.tracerProvider);
}

/** Whether the spans are recorded by an SDK that the application has set up. */
export function hasForeignSdk(): boolean {
  return own.tracerProvider === undefined;
}

/** Starts recording metrics. The API has no proxy for a meter, so this cannot wait until telemetry has started. */
export function ensureMetrics(): void {
  if (metrics.getMeter("logferry") !== createNoopMeter() || sdkDisabled() || !exportsSignal("METRICS")) return;
  const { emptyResource, MeterProvider, PeriodicExportingMetricReader } = load.sdk();
  const exportIntervalMillis =
    Math.max(Number(process.env.OTEL_METRIC_EXPORT_INTERVAL), 0) || DEFAULT_METRIC_INTERVAL_MS;
  const reader = new PeriodicExportingMetricReader({ exporter: new StreamingMetricExporter(), exportIntervalMillis });
  own.metricReader = reader;
  metrics.setGlobalMeterProvider(new MeterProvider({ resource: emptyResource(), readers: [reader] }));
  process.once("beforeExit", () => collectMetrics()?.catch(() => {}));
}

/** Puts the current values of the metrics in the spool. Returns undefined if Logferry records none. */
export function collectMetrics(): Promise<void> | undefined {
  return own.metricReader
    ?.collect({ timeoutMillis: 1000 })
    .then(({ resourceMetrics }) => new StreamingMetricExporter().export(resourceMetrics, () => {}));
}
