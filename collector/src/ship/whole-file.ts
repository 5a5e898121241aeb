// Reads a file without a checkpoint, possibly more than once.
import { relative } from "node:path";
import { CHUNK_BYTES, type Chunk, isUndecidedDate, MAX_CHUNK_BYTES, readChunk } from "../formats/chunk.js";
import {
  type DetectedFormat,
  detectFormat,
  type LogOptions,
  SAMPLE_BYTES,
  tolerant,
} from "../formats/detect-format.js";
import { START } from "../formats/position.js";
import type { LogContent } from "./log-content.js";

/** Detects a file's format from up to `length` of its first bytes. Also returns the size of the sample. */
export async function detectFileFormat(content: LogContent, options: LogOptions, length = SAMPLE_BYTES) {
  const sample = await content.read(0, length);
  const near = relative(".", content.path);
  return {
    detected: detectFormat(sample, options, near.startsWith("..") ? content.path : near),
    sampled: sample.length,
  };
}

/** The records of a file, from its start to its end. */
export async function* chunksOfFile(content: LogContent, detected: DetectedFormat): AsyncGenerator<Chunk> {
  let position = START;
  for (let length = CHUNK_BYTES, isLast = false; !isLast; ) {
    const bytes = await content.read(position.offset, length);
    isLast = bytes.length < length;
    const ending = isLast || length >= MAX_CHUNK_BYTES ? "end line" : "wait";
    const chunk = await withDateOrderResolved(content, detected, () => readChunk(detected, bytes, position, ending));
    length = chunk.next.offset > position.offset ? CHUNK_BYTES : length * 4;
    position = chunk.next;
    yield chunk;
  }
}

/**
 * Calls `read`. If it meets an ambiguous date, searches the whole file for a date that reveals the day-month order, and
 * tries again.
 */
export async function withDateOrderResolved<Result>(
  content: LogContent,
  detected: DetectedFormat,
  read: () => Result,
): Promise<Result> {
  try {
    return read();
  } catch (error) {
    if (!isUndecidedDate(error, detected)) throw error;
    for await (const _ of chunksOfFile(content, tolerant(detected))) {
      if (!detected.context.times.isOrderUndecided) break;
    }
    return read();
  }
}
