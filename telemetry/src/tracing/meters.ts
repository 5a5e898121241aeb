import { type Meter, metrics } from "@opentelemetry/api";
import { ensureMetrics } from "./sdk.js";

/** An OpenTelemetry meter, which makes counters, gauges and histograms. Fine at module load, as `makeLogger` is. */
export function makeMeter(name: string, version?: string): Meter {
  ensureMetrics();
  return metrics.getMeter(name, version);
}
