import type { LogRecord, Severity, ShutdownReport, TimeLimit } from "@logferry/logging";
import { atExit, DEFAULT_TIMEOUT_MS, diagnose, isExiting, nextTick, stringifyJson } from "@logferry/logging/internal";
import { isFailure } from "@logferry/logging/portable";
import type { ExporterContext, LogExporter } from "../exporting/exporter.js";
import type { StreamingStats } from "../protocol/clients.js";
import { fitRecord } from "../protocol/fit-record.js";
import { preload } from "../resource/preload.js";
import { detectResource } from "../resource/resource.js";
import type { Spool } from "../spool/spool.js";
import { Delivery, type FlushOptions } from "./delivery.js";
import { openSpool } from "./open-spool.js";
import { readStreamingOptions, type StreamingOptions, type StreamingSettings } from "./options.js";
import type { StatusSource } from "./reporter.js";

const BLOCK_CHARACTERS = 64 * 1024;
const BRAND = Symbol.for("logferry.v1.streamingService");

/** What a service holds open: from its start until it shuts down, or until its manager is superseded. */
interface Run {
  readonly spool: Spool;
  readonly delivery: Delivery;
  readonly cancelAtExit: () => void;
}

/** Sends records to a collector, exactly once, through a spool that outlives the process. */
export class TelemetryStreamingService implements LogExporter, AsyncDisposable {
  readonly #settings: StreamingSettings;
  #context: ExporterContext | undefined;
  #running: Run | undefined;
  /** The counts of the runs that have ended. */
  readonly #ended = { acknowledged: 0, dropped: 0, rejected: 0, pending: 0 };
  /** The records that are not in the spool yet. */
  #lines = "";
  #lineCount = 0;
  /** The newest error among them, and its index. */
  #urgentLine: string | undefined;
  #urgentIndex = 0;
  #scheduled = false;
  #shutdown: Promise<ShutdownReport> | undefined;

  constructor(options: StreamingOptions = {}) {
    this.#settings = readStreamingOptions(options);
    Object.defineProperty(this, BRAND, { value: true });
  }

  /** Opens the spool and connects. `startTelemetry` calls this; without it, the first record or flush does. */
  start(context?: ExporterContext): void {
    this.#context = context ?? this.#context;
    if (!this.#shutdown) this.#ensureStarted();
  }

  exportRecord(record: LogRecord): void {
    const line = `${stringifyJson({ ...record, timestamp: record.timestamp ?? new Date().toISOString() })}\n`;
    this.exportLine(line, String(record.severity).toLowerCase() as Severity);
  }

  /** With the severity `error` or `fatal`, the record does not wait for its batch to fill. */
  exportLine(line: string, severity?: Severity): void {
    if (this.#shutdown) {
      this.#ended.dropped++;
      return;
    }
    this.#ensureStarted();
    const fitted = fitRecord(line);
    if (isFailure(severity)) {
      this.#urgentLine = fitted;
      this.#urgentIndex = this.#lineCount;
    }
    this.#lines += fitted;
    this.#lineCount++;
    if (isExiting()) {
      this.#finishAtExit();
    } else if (this.#lineCount === this.#settings.batchSize || this.#lines.length >= BLOCK_CHARACTERS) {
      this.#spoolLines();
    } else if (!this.#scheduled) {
      this.#scheduled = true;
      // Before any timer or I/O callback, so that no other work stands between a record and the spool.
      nextTick(this.#atEndOfTick);
    }
  }

  /** Sends what has been logged, without waiting for its batch to fill or for the response. */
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
   * Resolves when every record so far is acknowledged. If the collector is down or the time runs out, it resolves with
   * the records synced to the spool, where they survive a power cut. `stats()` shows which happened.
   */
  async flush({ timeoutMs = DEFAULT_TIMEOUT_MS }: TimeLimit = {}): Promise<void> {
    await (this.#shutdown ?? this.#deliver({ timeoutMs }));
  }

  /**
   * Delivers its records, and then releases its connection and its spool. It keeps them if more records have arrived
   * meanwhile, or if some that are only in memory could not be delivered.
   */
  onSuperseded(): void {
    const run = this.#running;
    if (!run || this.#shutdown) return;
    const end = run.spool.nextSequence + this.#lineCount;
    void this.#deliver({ timeoutMs: DEFAULT_TIMEOUT_MS, inBackground: true }).then(() => {
      const isIdle = this.#running === run && !this.#shutdown && run.spool.nextSequence + this.#lineCount === end;
      if (isIdle && (run.spool.waiting === 0 || run.spool.durableIn)) this.#endRun(run);
    });
  }

  /** Flushes and disconnects. What is still pending stays in the spool for the next run. */
  shutdown({ timeoutMs = DEFAULT_TIMEOUT_MS }: TimeLimit = {}): Promise<ShutdownReport> {
    this.#shutdown ??= this.#close(timeoutMs);
    return this.#shutdown;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.shutdown();
  }

  countPending(): number {
    return this.stats().pending;
  }

  stats(): StreamingStats {
    const { nextSequence = 0, inherited = 0, acknowledged = 0, rejected = 0, dropped = 0 } = this.#running?.spool ?? {};
    const counts = {
      acknowledged: this.#ended.acknowledged + acknowledged,
      pending: this.#ended.pending + this.#lineCount + nextSequence + inherited - acknowledged - dropped - rejected,
      dropped: this.#ended.dropped + dropped,
      rejected: this.#ended.rejected + rejected,
    };
    return { emitted: counts.acknowledged + counts.pending + counts.dropped + counts.rejected, ...counts };
  }

  #ensureStarted(): Run {
    if (!this.#running) {
      const spool = openSpool(this.#settings, this.#context?.resource ?? detectResource());
      const delivery = new Delivery(spool, this.#settings, this.#statusSource(spool));
      this.#running = { spool, delivery, cancelAtExit: atExit(() => this.#finishAtExit()) };
      // What an earlier run left is counted again when this one takes it over.
      this.#ended.pending = 0;
    }
    return this.#running;
  }

  #endRun(run: Run): void {
    run.delivery.close();
    run.cancelAtExit();
    const { acknowledged, dropped, rejected, pending } = this.stats();
    Object.assign(this.#ended, { acknowledged, dropped, rejected, pending });
    this.#running = undefined;
  }

  #statusSource({ origin: { session_id = "", resource = {} } }: Spool): StatusSource {
    const identity = { session_id, resource, source_name: String(resource["service.name"]) };
    const control = () => this.#context?.remoteControl;
    const uncontrolled = { levels: {}, remote_levels: false, flight_recorder: false };
    return {
      report: () => ({ ...identity, stats: this.stats(), ...(control()?.describe() ?? uncontrolled) }),
      obey: (type, notification) => control()?.obey(type, notification),
    };
  }

  readonly #atEndOfTick = () => {
    this.#scheduled = false;
    this.#spoolLines();
  };

  #spoolLines(): void {
    if (this.#lineCount === 0) return;
    const { spool, delivery } = this.#ensureStarted();
    const count = this.#lineCount;
    const lines = this.#lines;
    const urgent = this.#urgentLine
      ? { sequence: spool.nextSequence + this.#urgentIndex, line: this.#urgentLine }
      : undefined;
    this.#lineCount = 0;
    this.#lines = "";
    this.#urgentLine = undefined;
    spool.append(count, lines);
    delivery.appended(urgent);
  }

  #deliver(options: FlushOptions): Promise<void> {
    this.#spoolLines();
    return this.#ensureStarted().delivery.flush(options);
  }

  #finishAtExit(): void {
    this.flushSync();
    const delivery = this.#running?.delivery;
    // A program that was preloaded has no code that could flush, so there every record is worth the wait.
    if (this.#settings.lastDelivery && (delivery?.hasUrgent || preload.isActive)) delivery?.deliverAtExit();
  }

  async #close(timeoutMs: number): Promise<ShutdownReport> {
    const run = this.#ensureStarted();
    await this.#deliver({ timeoutMs, isLastChance: true });
    const folder = run.spool.durableIn;
    this.#endRun(run);
    const { pending } = this.#ended;
    const fate = folder ? `They stay in ${folder} for the next run.` : "Those that were only in memory are lost.";
    if (pending > 0) diagnose(`The collector has not acknowledged ${pending} of the records. ${fate}`);
    return { pending };
  }
}

/** Whether an exporter is a streaming service, of this copy of Logferry or of another. */
export function isStreamingService(exporter: LogExporter): exporter is TelemetryStreamingService {
  return BRAND in exporter;
}
