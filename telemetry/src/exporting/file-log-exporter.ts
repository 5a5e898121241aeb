import { FileSink, type LogRecord, type RotationOptions } from "@logferry/logging";
import { stringifyJson } from "@logferry/logging/internal";
import type { LogExporter } from "./exporter.js";

const NO_ROTATION: RotationOptions = { rotateDaily: false, maxFileBytes: Number.MAX_SAFE_INTEGER, maxFiles: 1_000_000 };

/** Appends records to a JSON Lines file. The file rotates only if rotation options are given. */
export class FileLogExporter implements LogExporter {
  readonly #file: FileSink;

  constructor(path: string, rotation: RotationOptions = NO_ROTATION) {
    this.#file = new FileSink(path, rotation);
  }

  exportRecord(record: LogRecord): void {
    this.#file.write(`${stringifyJson(record)}\n`);
  }

  exportLine(line: string): void {
    this.#file.write(line);
  }

  flushSync(): void {
    this.#file.flushSync();
  }

  onSuperseded(): void {
    this.#file.onSuperseded();
  }

  async flush(): Promise<void> {
    this.#file.flushSync();
  }

  async shutdown(): Promise<void> {
    this.#file.shutdown();
  }
}
