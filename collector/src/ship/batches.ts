import { stringifyJson } from "@logferry/logging/internal";
import { fitLine } from "@logferry/telemetry/internal";
import type { Assembled, RecordSink } from "../formats/assembler.js";
import type { Chunk } from "../formats/chunk.js";
import { BadRecord, orBadRecord, toLine } from "../formats/parsed-record.js";
import { countWarning, emptyWarningCounts } from "./warning-counts.js";

const BATCH_RECORDS = 1000;
// At three bytes a character, this plus one more record of the largest size still fits in a frame.
const BATCH_CHARACTERS = 512 * 1024;
// A shorter line is within the record size limit, whatever its characters are.
const SHORT_LINE = 64 * 1024;

/** Records that go in one frame. */
export interface Batch {
  /** The resource of records that come from an export. */
  readonly exported: Record<string, unknown> | undefined;
  /** The records as lines of JSON. Once the batch is full, they are joined into one item. */
  texts: string[];
  characters: number;
  /** Where each record began in its log. */
  readonly offsets: number[];
  readonly lines: number[];
}

/** A record that cannot be stored. */
export interface Rejection {
  readonly line: number;
  readonly reason: string;
}

/**
 * Turns records into batches as they are read. Only a batch's text is kept, so that the record objects are collected in
 * V8's young generation. Keeping a whole chunk's records costs a third more CPU.
 */
export class Batches implements RecordSink {
  readonly all: Batch[] = [];
  readonly rejected: Rejection[] = [];
  readonly warningCounts = emptyWarningCounts();
  /** How many records it was given. */
  count = 0;
  /** For each resource, as JSON, the batch that still has room. */
  readonly #open = new Map<string, Batch>();
  readonly #resourceKeys = new Map<object, string>();

  push(assembled: Assembled): void {
    const { record, location } = assembled;
    this.count++;
    countWarning(this.warningCounts, assembled);
    const text = orBadRecord(() => fitted(toLine(record)));
    if (text instanceof BadRecord) {
      this.rejected.push({ line: location.line, reason: text.message });
      return;
    }
    const key = record.resource ? this.#keyOf(record.resource) : "";
    const batch = this.#open.get(key) ?? this.#begin(key, record.resource);
    batch.texts.push(text);
    batch.characters += text.length;
    batch.offsets.push(location.offset);
    batch.lines.push(location.line);
    if (batch.texts.length < BATCH_RECORDS && batch.characters < BATCH_CHARACTERS) return;
    batch.texts = [batch.texts.join("\n")];
    this.#open.delete(key);
  }

  #begin(key: string, exported: Batch["exported"]): Batch {
    const batch: Batch = { exported, texts: [], characters: 0, offsets: [], lines: [] };
    this.all.push(batch);
    this.#open.set(key, batch);
    return batch;
  }

  #keyOf(resource: object): string {
    const key = this.#resourceKeys.get(resource) ?? stringifyJson(resource);
    this.#resourceKeys.set(resource, key);
    return key;
  }
}

/** Groups a chunk's records into batches. */
export function inBatches(chunk: Chunk): Chunk<Batches> {
  const records = new Batches();
  for (const record of chunk.records) records.push(record);
  return { ...chunk, records };
}

function fitted(line: string): string {
  return line.length < SHORT_LINE ? line : fitLine(`${line}\n`).slice(0, -1);
}
