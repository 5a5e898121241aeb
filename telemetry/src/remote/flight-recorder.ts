import { SEVERITIES, type Severity } from "@logferry/logging";
import { OptionReader, type OptionType, optionTypes } from "@logferry/logging/internal";

/** What a flight recorder holds. */
export interface FlightRecorderOptions {
  /** The lowest severity that is buffered. Default `debug`. */
  level?: Severity;
  /** The size limit of the buffer, in characters. Beyond it the oldest records are dropped. Default 8 MB. */
  maxBytes?: number;
}

/** The type of the `flightRecorder` option. */
export const flightRecorderType: OptionType<Required<FlightRecorderOptions> | false> = {
  expected: "true, false, or an object with level and maxBytes",
  parse: (value) => {
    const options = typeof value === "object" && value ? value : optionTypes.boolean.parse(value) && {};
    if (!options) return options;
    const reader = new OptionReader<FlightRecorderOptions>(options, {});
    const level = reader.read("level", optionTypes.oneOf(SEVERITIES)) ?? "debug";
    const maxBytes = reader.read("maxBytes", optionTypes.bytes) ?? 8 * 2 ** 20;
    reader.refuseUnknown();
    return { level, maxBytes };
  },
};

// What a held record costs besides its text.
const RECORD_BYTES = 100;
const MAX_FAILED_TRACES = 10_000;

interface Held {
  readonly line: string;
  readonly severity: Severity;
}

/**
 * Buffers each trace's records that are below their channel's level, until the trace fails or they are evicted. The
 * buffer has two generations, and the older is dropped whole, so a log call needs no eviction bookkeeping.
 */
export class FlightRecorder {
  readonly level: Severity;
  /** Where released records go. */
  output: (line: string, severity: Severity) => void = () => {};
  /** Called when a trace fails, so that the collector can be notified soon. */
  onRelease = () => {};
  readonly #generationBytes: number;
  readonly #failed = new Set<string>();
  #newer = new Map<string, Held[]>();
  #older = new Map<string, Held[]>();
  #bytes = 0;

  constructor({ level, maxBytes }: Required<FlightRecorderOptions>) {
    this.level = level;
    this.#generationBytes = maxBytes / 2;
  }

  hold(line: string, severity: Severity, traceId: string): void {
    if (this.#failed.has(traceId)) {
      this.output(line, severity);
      return;
    }
    const bytes = line.length + RECORD_BYTES;
    if (bytes > this.#generationBytes) return;
    if (this.#bytes + bytes > this.#generationBytes)
      [this.#older, this.#newer, this.#bytes] = [this.#newer, new Map(), 0];
    this.#bytes += bytes;
    const held = this.#newer.get(traceId);
    if (held) held.push({ line, severity });
    else this.#newer.set(traceId, [{ line, severity }]);
  }

  /** Writes out a trace's buffered records, and whatever it logs from now on. */
  release(traceId: string): void {
    if (this.#failed.has(traceId)) return;
    if (this.#failed.add(traceId).size > MAX_FAILED_TRACES)
      this.#failed.delete(this.#failed.values().next().value as string);
    for (const generation of [this.#older, this.#newer]) {
      for (const { line, severity } of generation.get(traceId) ?? []) this.output(line, severity);
      generation.delete(traceId);
    }
    this.onRelease();
  }
}
