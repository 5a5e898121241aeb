// Each part of the official SDK is set up when it is first needed, and only if the application has not done so.
// The providers get an empty resource, since the batch that carries their output has the real one.
import {
  context,
  createContextKey,
  createNoopMeter,
  metrics,
  ProxyTracerProvider,
  propagation,
  ROOT_CONTEXT,
  trace,
} from "@opentelemetry/api";
import type { MetricReader } from "@opentelemetry/sdk-metrics";
import load from "./load-sdk.cjs";
import { liveManagers, StreamingMetricExporter, StreamingSpanExporter } from "./signal-exporters.js";

const PROBE = ROOT_CONTEXT.setValue(createContextKey("logferry.probe"), true);
const DEFAULT_METRIC_INTERVAL_MS = 10_000;

let reader: MetricReader | undefined;

/** Whether `OTEL_SDK_DISABLED` is set. */
export function sdkDisabled(): boolean {
  return process.env.OTEL_SDK_DISABLED?.trim().toLowerCase() === "true";
}

/** Makes context follow async calls, and travel as W3C `traceparent` and `baggage`. */
export function ensureContext(): void {
  if (context.with(PROBE, () => context.active()) !== PROBE) {
    context.setGlobalContextManager(new (load.context().AsyncLocalStorageContextManager)().enable());
  }
  if (propagation.fields().length > 0) return;
  const { CompositePropagator, W3CBaggagePropagator, W3CTraceContextPropagator } = load.core();
  propagation.setGlobalPropagator(
    new CompositePropagator({ propagators: [new W3CTraceContextPropagator(), new W3CBaggagePropagator()] }),
  );
}

/** Makes spans record, once telemetry has started. Each is in the spool by the end of the turn in which it ends. */
export function ensureTracing(): void {
  ensureContext();
  const provider = trace.getTracerProvider();
  const vacant = provider instanceof ProxyTracerProvider && !provider.getDelegateTracer("logferry");
  if (!vacant || liveManagers.length === 0 || sdkDisabled()) return;
  const exporter = new StreamingSpanExporter();
  const ours = new (load.trace().BasicTracerProvider)({
    resource: load.resources().emptyResource(),
    spanProcessors: [
      {
        onStart() {},
        onEnd: (span) => exporter.export([span], () => {}),
        forceFlush: () => exporter.forceFlush(),
        shutdown: () => exporter.shutdown(),
      },
    ],
  });
  trace.setGlobalTracerProvider(ours);
}

/** Makes meters record. The API has no stand-in for a meter, so this cannot wait until telemetry has started. */
export function ensureMetrics(): void {
  if (metrics.getMeter("logferry") !== createNoopMeter() || sdkDisabled()) return;
  const { MeterProvider, PeriodicExportingMetricReader } = load.metrics();
  const exportIntervalMillis =
    Math.max(Number(process.env.OTEL_METRIC_EXPORT_INTERVAL), 0) || DEFAULT_METRIC_INTERVAL_MS;
  reader = new PeriodicExportingMetricReader({ exporter: new StreamingMetricExporter(), exportIntervalMillis });
  metrics.setGlobalMeterProvider(new MeterProvider({ resource: load.resources().emptyResource(), readers: [reader] }));
  process.once("beforeExit", () => collectMetrics()?.catch(() => {}));
}

/** Puts the present values of the metrics in the spool. Undefined if Logferry keeps none. */
export function collectMetrics(): Promise<void> | undefined {
  return reader
    ?.collect({ timeoutMillis: 1000 })
    .then(({ resourceMetrics }) => new StreamingMetricExporter().export(resourceMetrics, () => {}));
}
