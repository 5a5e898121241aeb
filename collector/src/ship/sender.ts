import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import { stringifyJson } from "@logferry/logging/internal";
import {
  type BatchHeader,
  CollectorError,
  detectResource,
  type SubmitResult,
  type TelemetryClient,
} from "@logferry/telemetry";
import { Backoff, fitLine } from "@logferry/telemetry/internal";
import type { Assembled } from "../formats/assembler.js";
import type { Chunk } from "../formats/chunk.js";
import { BadRecord, orBadRecord, toLine } from "../formats/parsed-record.js";
import { type Tally, tallyOf } from "./tally.js";

const BATCH_RECORDS = 1000;
// Three bytes for each of these, and one more record of the largest size, still fit in a frame.
const BATCH_CHARACTERS = 512 * 1024;
// A shorter line is within the limit of a record, whatever its characters are.
const SHORT_LINE = 64 * 1024;
const IN_FLIGHT = 8;

/** What became of some records. */
export interface Outcome {
  readonly accepted: number;
  readonly tally: Tally;
  readonly rejected: { line: number; reason: string }[];
}

/** The log that some records come from. */
export interface Source {
  readonly producerId: string;
  readonly sessionId: string;
  /** The service of records that name none. */
  readonly service: string;
  readonly path?: string;
}

/** How a sender labels its records, and how long it tries. */
export interface SenderOptions {
  /** The service of every record. */
  readonly service: string | undefined;
  readonly patienceMs: number;
  readonly signal: AbortSignal;
  /** Called when the collector is away, once for each outage. */
  onOutage(error: CollectorError): void;
}

/** Sends records to a collector, again and again until each is acknowledged or rejected. */
export class Sender {
  readonly #client: TelemetryClient;
  readonly #options: SenderOptions;
  readonly #resource = detectResource();
  #inOutage = false;

  constructor(client: TelemetryClient, options: SenderOptions) {
    this.#client = client;
    this.#options = options;
  }

  async send({ producerId, sessionId, service, path }: Source, chunk: Chunk): Promise<Outcome> {
    const origin = { producer_id: producerId, session_id: sessionId, source_name: this.#options.service };
    const names = { "service.name": this.#options.service ?? service, "log.file.path": path };
    const rejected: Outcome["rejected"] = [];
    const batches = batchesOf(chunk.records, rejected);
    const sendBatches = async () => {
      // The frames of one turn leave together. Apart, the collector stores the first while the next is being made.
      await nextTurn();
      for (const { batch, exported } of batches) {
        const first = batch[0]?.offset ?? 0;
        const offsets = batch.map(({ offset }) => offset - first);
        const resource = exported ? { ...names, ...exported } : { ...this.#resource, ...names };
        const header = { ...origin, resource, first_sequence: first, offsets };
        const result = await this.submit(
          header,
          batch.map(({ text }) => text),
        );
        for (const { index, reason } of result.rejected) rejected.push({ line: batch[index]?.line ?? 0, reason });
      }
    };
    await Promise.all(Array.from({ length: IN_FLIGHT }, sendBatches));
    rejected.sort((a, b) => a.line - b.line);
    return { accepted: chunk.records.length - rejected.length, tally: tallyOf(chunk), rejected };
  }

  submit(header: BatchHeader, lines: string[]): Promise<SubmitResult> {
    return this.patiently(() => this.#client.submit(header, lines));
  }

  /** Repeats a request while its failure may pass. */
  async patiently<Result>(request: () => Promise<Result>): Promise<Result> {
    const { patienceMs, signal, onOutage } = this.#options;
    const backoff = new Backoff();
    for (const deadline = performance.now() + patienceMs; ; ) {
      try {
        const result = await request();
        this.#inOutage = false;
        return result;
      } catch (error) {
        const passing =
          error instanceof CollectorError && ["unavailable", "overloaded", "timeout"].includes(error.code);
        if (!passing || signal.aborted || performance.now() > deadline) throw error;
        if (!this.#inOutage && error.code !== "overloaded") onOutage(error);
        this.#inOutage = true;
        await sleep((error.retryAfterMs ?? 0) + backoff.next(), undefined, { signal });
      }
    }
  }
}

/** The records of a batch share their resource, which those of an export bring with them. */
function* batchesOf(records: readonly Assembled[], rejected: Outcome["rejected"]) {
  const byResource = new Map<string | undefined, Assembled[]>();
  const keys = new Map<object, string>();
  for (const each of records) {
    const { resource } = each.record;
    if (resource && !keys.has(resource)) keys.set(resource, stringifyJson(resource));
    const key = resource && keys.get(resource);
    if (!byResource.get(key)?.push(each)) byResource.set(key, [each]);
  }
  for (const group of byResource.values()) {
    const exported = group[0]?.record.resource;
    for (const batch of linesInBatches(group, rejected)) yield { batch, exported };
  }
}

function* linesInBatches(records: readonly Assembled[], rejected: Outcome["rejected"]) {
  let batch: { text: string; offset: number; line: number }[] = [];
  let characters = 0;
  for (const { record, place } of records) {
    const text = orBadRecord(() => fitted(toLine(record)));
    if (text instanceof BadRecord) {
      rejected.push({ line: place.line, reason: text.message });
      continue;
    }
    batch.push({ text, offset: place.offset, line: place.line });
    characters += text.length;
    if (batch.length < BATCH_RECORDS && characters < BATCH_CHARACTERS) continue;
    const full = batch;
    batch = [];
    characters = 0;
    yield full;
  }
  if (batch.length > 0) yield batch;
}

function fitted(line: string): string {
  return line.length < SHORT_LINE ? line : fitLine(`${line}\n`).slice(0, -1);
}
