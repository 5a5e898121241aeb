import { type Meter } from "@opentelemetry/api";
/** An OpenTelemetry meter, which makes counters, gauges and histograms. Fine at module load, as `makeLogger` is. */
export declare function makeMeter(name: string, version?: string): Meter;
