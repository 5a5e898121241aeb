import type { LogRecord, Severity, Sink, TimeLimit } from "@logferry/logging";
import { type OptionType, parseJson } from "@logferry/logging/internal";
import type { ExportFunction, LogExporter } from "./exporter.js";

// An exporter that never finishes would otherwise hold every record in memory.
const MAX_UNFINISHED = 10_000;

/** The type of an exporter, which may be given as its `exportRecord` function. */
export const exporterType: OptionType<LogExporter> = {
  expected: "a function, or an object with exportRecord, flush and shutdown methods",
  parse: (value) => {
    if (typeof value === "function") return { exportRecord: value as ExportFunction, flush() {}, shutdown() {} };
    const exporter = value as LogExporter | null;
    const methods = [exporter?.exportRecord, exporter?.flush, exporter?.shutdown];
    return methods.every((method) => typeof method === "function") ? (value as LogExporter) : undefined;
  },
};

/** Presents an exporter to the lifecycle manager as a sink. */
export class ExporterSink implements Sink {
  readonly name: string;
  readonly #exporter: LogExporter;
  readonly #unfinished = new Set<Promise<unknown>>();

  constructor(exporter: LogExporter) {
    this.#exporter = exporter;
    const kind = exporter.constructor?.name;
    this.name = kind && kind !== "Object" ? kind : "An exporter";
  }

  write(line: string, severity: Severity): unknown {
    if (this.#exporter.exportLine) return this.#exporter.exportLine(line, severity);
    if (this.#unfinished.size >= MAX_UNFINISHED) {
      throw new Error(`${MAX_UNFINISHED} of its exports have not finished, so it misses records until some do`);
    }
    const result = this.#exporter.exportRecord(parseJson(line) as LogRecord);
    if (!(result instanceof Promise)) return undefined;
    this.#unfinished.add(result);
    return result.finally(() => this.#unfinished.delete(result));
  }

  flushSync(): void {
    this.#exporter.flushSync?.();
  }

  onSuperseded(): void {
    this.#exporter.onSuperseded?.();
  }

  async flush(limit: TimeLimit): Promise<void> {
    await this.#afterExports(() => this.#exporter.flush(limit));
  }

  async shutdown(limit: TimeLimit): Promise<unknown> {
    return this.#afterExports(() => this.#exporter.shutdown(limit));
  }

  countPending(): number {
    return this.#exporter.countPending?.() ?? 0;
  }

  async #afterExports(step: () => unknown): Promise<unknown> {
    if (this.#unfinished.size > 0) {
      // An exporter that batches may finish its exports only once it is flushed.
      await Promise.allSettled([...this.#unfinished, this.#exporter.flush()]);
    }
    return step();
  }
}
