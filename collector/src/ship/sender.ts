import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import {
  type BatchHeader,
  CollectorError,
  detectResource,
  type SubmitResult,
  type TelemetryClient,
} from "@logferry/telemetry";
import { Backoff } from "@logferry/telemetry/internal";
import type { Chunk } from "../formats/chunk.js";
import type { Batches, Rejection } from "./batches.js";
import type { WarningCounts } from "./warning-counts.js";

const IN_FLIGHT = 8;

/** The result of sending a chunk's records. */
export interface Outcome {
  readonly accepted: number;
  readonly warningCounts: WarningCounts;
  readonly rejected: Rejection[];
}

/** The log that a chunk's records come from. */
export interface Source {
  readonly producerId: string;
  readonly sessionId: string;
  /** The service of records that name none. */
  readonly service: string;
  readonly path?: string;
}

/** How a sender labels its records, and how long it retries. */
export interface SenderOptions {
  /** The service of every record. */
  readonly service: string | undefined;
  readonly retryForMs: number;
  readonly signal: AbortSignal;
  /** Called once for each outage of the collector. */
  onOutage(error: CollectorError): void;
}

/** Sends records to a collector, and retries until each is acknowledged or rejected. */
export class Sender {
  readonly #client: TelemetryClient;
  readonly #options: SenderOptions;
  readonly #resource = detectResource();
  #inOutage = false;

  constructor(client: TelemetryClient, options: SenderOptions) {
    this.#client = client;
    this.#options = options;
  }

  async send({ producerId, sessionId, service, path }: Source, { records, guessed }: Chunk<Batches>): Promise<Outcome> {
    const origin = { producer_id: producerId, session_id: sessionId, source_name: this.#options.service };
    const names = { "service.name": this.#options.service ?? service, "log.file.path": path };
    const rejected = [...records.rejected];
    const batches = records.all.values();
    const sendBatches = async () => {
      // Frames from one turn are written together. A separate turn lets the collector store one while we build the
      // next.
      await nextTurn();
      for (const { exported, texts, offsets, lines } of batches) {
        const first = offsets[0] ?? 0;
        const resource = exported ? { ...names, ...exported } : { ...this.#resource, ...names };
        const header = { ...origin, resource, first_sequence: first, offsets: offsets.map((offset) => offset - first) };
        const result = await this.submit(header, texts);
        for (const { index, reason } of result.rejected) rejected.push({ line: lines[index] ?? 0, reason });
      }
    };
    await Promise.all(Array.from({ length: IN_FLIGHT }, sendBatches));
    rejected.sort((a, b) => a.line - b.line);
    return {
      accepted: records.count - rejected.length,
      warningCounts: { ...records.warningCounts, guessed },
      rejected,
    };
  }

  submit(header: BatchHeader, lines: string[]): Promise<SubmitResult> {
    return this.withRetries(() => this.#client.submit(header, lines));
  }

  /** Retries a request for as long as its failure may be temporary. */
  async withRetries<Result>(request: () => Promise<Result>): Promise<Result> {
    const { retryForMs, signal, onOutage } = this.#options;
    const backoff = new Backoff();
    for (const deadline = performance.now() + retryForMs; ; ) {
      try {
        const result = await request();
        this.#inOutage = false;
        return result;
      } catch (error) {
        const isTemporary =
          error instanceof CollectorError && ["unavailable", "overloaded", "timeout"].includes(error.code);
        if (!isTemporary || signal.aborted || performance.now() > deadline) throw error;
        if (!this.#inOutage && error.code !== "overloaded") onOutage(error);
        this.#inOutage = true;
        await sleep((error.retryAfterMs ?? 0) + backoff.next(), undefined, { signal });
      }
    }
  }
}
