import type { LogRecord, ShutdownReport, TimeLimit } from "@logferry/logging";
import { DEFAULT_TIMEOUT_MS, diagnose, stringifyJson } from "@logferry/logging/internal";
import type { ExporterContext, LogExporter } from "../exporting/exporter.js";
import { detectResource } from "../resource/resource.js";
import type { Spool } from "../spool/spool.js";
import { Delivery } from "./delivery.js";
import { openSpool } from "./open-spool.js";
import { readStreamingOptions, type StreamingOptions, type StreamingSettings } from "./options.js";
import { fitLine } from "./truncate.js";

/** What has become of a streaming service's records. `emitted` is the sum of the rest. */
export interface StreamingStats {
  /** Logged by this run, or taken over from an earlier one. */
  emitted: number;
  /** Durably stored by the collector. */
  acknowledged: number;
  pending: number;
  /** Lost to a full or damaged spool. */
  dropped: number;
  /** Refused by the collector, and kept in the dead-letter file. */
  rejected: number;
}

const BLOCK_CHARACTERS = 64 * 1024;

/** Sends records to a collector, exactly once, through a spool that outlives the process. */
export class TelemetryStreamingService implements LogExporter, AsyncDisposable {
  readonly #settings: StreamingSettings;
  #running: { spool: Spool; delivery: Delivery } | undefined;
  #lines = "";
  #lineCount = 0;
  #scheduled = false;
  #late = 0;
  #shutdown: Promise<ShutdownReport> | undefined;

  constructor(options: StreamingOptions = {}) {
    this.#settings = readStreamingOptions(options);
  }

  /** Opens the spool and connects. `startTelemetry` calls this; without it, the first record or flush does. */
  start(context?: ExporterContext): void {
    this.#run(context);
  }

  exportRecord(record: LogRecord): void {
    this.exportLine(`${stringifyJson({ ...record, timestamp: record.timestamp ?? new Date().toISOString() })}\n`);
  }

  exportLine(line: string): void {
    if (this.#shutdown) {
      this.#late++;
      return;
    }
    this.#lines += fitLine(line);
    if (++this.#lineCount === this.#settings.batchSize || this.#lines.length >= BLOCK_CHARACTERS) {
      this.#spoolLines();
    } else if (!this.#scheduled) {
      this.#scheduled = true;
      // Before any timer or I/O callback, so that no other work stands between a record and the spool.
      process.nextTick(this.#atEndOfTick);
    }
  }

  /** Puts every record in the spool before returning. */
  flushSync(): void {
    this.#spoolLines();
    if (!this.#shutdown) this.#running?.spool.checkpoint();
  }

  /**
   * Resolves when every record so far is acknowledged. If the collector is away or the time runs out, it resolves
   * with the records synced to the spool, where they survive a power cut; `stats()` tells which.
   */
  async flush({ timeoutMs = DEFAULT_TIMEOUT_MS }: TimeLimit = {}): Promise<void> {
    this.#spoolLines();
    await (this.#shutdown ?? this.#run().delivery.flush(timeoutMs));
  }

  /** Flushes and disconnects. What is still pending stays in the spool for the next run. */
  shutdown(limit: TimeLimit = {}): Promise<ShutdownReport> {
    this.#shutdown ??= this.#close(this.flush(limit));
    return this.#shutdown;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.shutdown();
  }

  stats(): StreamingStats {
    const { end = 0, inherited = 0, acknowledged = 0, rejected = 0, dropped: lost = 0 } = this.#running?.spool ?? {};
    const emitted = end + inherited + this.#lineCount + this.#late;
    const dropped = lost + this.#late;
    return { emitted, acknowledged, pending: emitted - acknowledged - dropped - rejected, dropped, rejected };
  }

  #run(context?: ExporterContext): { spool: Spool; delivery: Delivery } {
    if (!this.#running) {
      const spool = openSpool(this.#settings, context?.resource ?? detectResource());
      this.#running = { spool, delivery: new Delivery(spool, this.#settings) };
    }
    return this.#running;
  }

  readonly #atEndOfTick = () => {
    this.#scheduled = false;
    this.#spoolLines();
  };

  #spoolLines(): void {
    if (this.#lineCount === 0) return;
    const [count, lines] = [this.#lineCount, this.#lines];
    this.#lineCount = 0;
    this.#lines = "";
    const { spool, delivery } = this.#run();
    spool.append(count, lines);
    delivery.appended();
  }

  async #close(flushed: Promise<void>): Promise<ShutdownReport> {
    await flushed;
    const { spool, delivery } = this.#run();
    const folder = spool.durableIn;
    delivery.close();
    const { pending } = this.stats();
    const fate = folder ? `They stay in ${folder} for the next run.` : "Those that were only in memory are lost.";
    if (pending > 0) diagnose(`The collector has not acknowledged ${pending} of the records. ${fate}`);
    return { pending };
  }
}
