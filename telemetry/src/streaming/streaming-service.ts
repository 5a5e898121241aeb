import type { LogRecord, ShutdownReport, TimeLimit } from "@logferry/logging";
import { DEFAULT_TIMEOUT_MS, diagnose, stringifyJson } from "@logferry/logging/internal";
import type { ExporterContext, LogExporter } from "../exporting/exporter.js";
import type { StreamingStats } from "../protocol/clients.js";
import { detectResource } from "../resource/resource.js";
import type { Spool } from "../spool/spool.js";
import { Delivery } from "./delivery.js";
import { openSpool } from "./open-spool.js";
import { readStreamingOptions, type StreamingOptions, type StreamingSettings } from "./options.js";
import type { Reported } from "./reporter.js";
import { fitLine } from "./truncate.js";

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

  /** Sends what has been logged, without waiting for its batch to fill or for the answer. */
  sendNow(): void {
    this.#spoolLines();
    this.#running?.delivery.sendNow();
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
      this.#running = { spool, delivery: new Delivery(spool, this.#settings, this.#reported(spool, context)) };
    }
    return this.#running;
  }

  #reported({ origin: { session_id = "", resource = {} } }: Spool, context: ExporterContext | undefined): Reported {
    const identity = { session_id, resource, source_name: String(resource["service.name"]) };
    const control = context?.remoteControl;
    const uncontrolled = { levels: {}, remote_levels: false, flight_recorder: false };
    return {
      report: () => ({ ...identity, stats: this.stats(), ...(control?.describe() ?? uncontrolled) }),
      obey: (type, notice) => control?.obey(type, notice),
    };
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
