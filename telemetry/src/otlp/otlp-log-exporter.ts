import { setTimeout as sleep } from "node:timers/promises";
import type { LogRecord, Severity, ShutdownReport, TimeLimit } from "@logferry/logging";
import {
  clearTimeout,
  DEFAULT_TIMEOUT_MS,
  diagnose,
  messageOf,
  parseJson,
  setImmediate,
  setTimeout,
  stringifyJson,
} from "@logferry/logging/internal";
import { isFailure } from "@logferry/logging/portable";
import type { ExporterContext, LogExporter } from "../exporting/exporter.js";
import type { StreamingStats } from "../protocol/clients.js";
import { detectResource, type Resource } from "../resource/resource.js";
import { Backoff } from "../streaming/backoff.js";
import { type OtlpOptions, type OtlpSettings, readOtlpOptions } from "./options.js";
import type { Attempt } from "./transport.js";

const FULL_BATCH_CHARACTERS = 2 ** 20;

/** Sends records to any OpenTelemetry collector, over OTLP/HTTP. They wait in memory, so a crash loses them. */
export class OtlpLogExporter implements LogExporter {
  readonly #settings: OtlpSettings;
  readonly #stats = { emitted: 0, acknowledged: 0, dropped: 0, rejected: 0 };
  readonly #stopped = new AbortController();
  readonly #reported = new Set<string>();
  #resource: Resource | undefined;
  /** Oldest first. The last may still be filling. */
  readonly #batches: { lines: string[]; characters: number; due: boolean; urgent?: boolean }[] = [];
  #characters = 0;
  #timer: NodeJS.Timeout | undefined;
  #sending: Promise<void> | undefined;

  constructor(options: OtlpOptions = {}) {
    this.#settings = readOtlpOptions(options);
  }

  start({ resource }: ExporterContext): void {
    this.#resource = resource;
  }

  exportRecord(record: LogRecord): void {
    this.exportLine(stringifyJson(record), record.severity?.toLowerCase() as Severity);
  }

  exportLine(line: string, severity?: Severity): void {
    const { batchSize, flushIntervalMs, maxQueueBytes } = this.#settings;
    let batch = this.#batches.at(-1);
    if (!batch || batch.due) {
      batch = { lines: [], characters: 0, due: false };
      this.#batches.push(batch);
      this.#endBatchIn(flushIntervalMs);
    }
    this.#stats.emitted++;
    batch.lines.push(line);
    batch.characters += line.length;
    this.#characters += line.length;
    while (this.#characters > maxQueueBytes && this.#batches.length > 1) {
      this.#stats.dropped += this.#take().length;
      this.#report("full", "its queue is full (maxQueueBytes), so the oldest records are dropped and counted");
    }
    if (batch.lines.length >= batchSize || batch.characters >= FULL_BATCH_CHARACTERS) {
      this.#endBatch();
    } else if (isFailure(severity) && !this.#sending && !batch.urgent) {
      // While a request is in flight an error does wait, so that a burst of errors still fills batches.
      batch.urgent = true;
      this.#endBatchIn(0);
    }
  }

  /** Resolves when every record so far is sent, or when the time runs out. */
  async flush({ timeoutMs = DEFAULT_TIMEOUT_MS }: TimeLimit = {}): Promise<void> {
    this.#endBatch();
    const done = new AbortController();
    // The timer is also what keeps the process alive meanwhile.
    await Promise.race([this.#sending, sleep(timeoutMs, undefined, done).catch(() => {})]);
    done.abort();
  }

  async shutdown(limit?: TimeLimit): Promise<ShutdownReport> {
    await this.flush(limit);
    this.#stopped.abort();
    const { pending } = this.stats();
    if (pending > 0) this.#report("pending", `${pending} of the records were not sent, and are lost`);
    return { pending };
  }

  countPending(): number {
    return this.stats().pending;
  }

  stats(): StreamingStats {
    const { emitted, acknowledged, dropped, rejected } = this.#stats;
    return { emitted, acknowledged, pending: emitted - acknowledged - dropped - rejected, dropped, rejected };
  }

  #endBatchIn(delayMs: number): void {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#endBatch(), delayMs).unref();
  }

  #endBatch(): void {
    clearTimeout(this.#timer);
    const batch = this.#batches.at(-1);
    if (!batch) return;
    batch.due = true;
    this.#sending ??= this.#sendDue();
  }

  #take(): string[] {
    const { lines = [], characters = 0 } = this.#batches.shift() ?? {};
    this.#characters -= characters;
    return lines;
  }

  async #sendDue(): Promise<void> {
    // Encoding waits until the log call has returned.
    await new Promise((resolve) => setImmediate(resolve));
    while (this.#batches[0]?.due && !this.#stopped.signal.aborted) {
      const lines = this.#take();
      const { rejected, problem, retryAfterMs } = await this.#send(lines).catch(
        (error): Attempt => ({ rejected: lines.length, problem: messageOf(error) }),
      );
      if (retryAfterMs !== undefined) break;
      this.#stats.rejected += rejected;
      this.#stats.acknowledged += lines.length - rejected;
      if (problem) this.#report("rejected", `${rejected} of the records were rejected: ${problem}`);
    }
    this.#sending = undefined;
  }

  /** Retries until it gets a response that a retry would not change, or the exporter has shut down. */
  async #send(lines: string[]): Promise<Attempt> {
    this.#resource ??= detectResource();
    const { prepareExport } = await import("./transport.js");
    const attempt = await prepareExport(this.#settings, this.#resource, lines.map(parseJson) as LogRecord[]);
    const { signal } = this.#stopped;
    for (const backoff = new Backoff(); ; ) {
      const result = await attempt();
      if (result.retryAfterMs === undefined) return result;
      this.#report("outage", `${result.problem}. Records wait in memory, and sending is tried again`);
      await sleep(Math.max(result.retryAfterMs, backoff.next()), undefined, { signal, ref: false }).catch(() => {});
      if (signal.aborted) return result;
    }
  }

  /** Reports each kind of problem once. */
  #report(kind: string, message: string): void {
    if (!this.#reported.has(kind)) diagnose(`The OTLP exporter for ${this.#settings.url.origin}: ${message}.`);
    this.#reported.add(kind);
  }
}
