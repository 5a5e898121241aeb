import { randomUUID } from "node:crypto";
import { CHUNK_BYTES, type Chunk, type Ending, isUndecidedDate, MAX_CHUNK_BYTES, readChunk } from "../formats/chunk.js";
import { detectFormat, type LogOptions, SAMPLE_BYTES } from "../formats/detect-format.js";
import { START } from "../formats/position.js";
import { inBatches } from "./batches.js";
import { ByteWindow } from "./byte-window.js";
import type { Shipment } from "./shipment.js";

// How long to wait for more input, to fill a batch or to let a stack trace follow the last record.
const LINGER_MS = 250;

/** The records of a stream of bytes, as they arrive. */
export async function* chunksOfStream(
  bytes: AsyncIterable<Buffer>,
  options: LogOptions,
  signal?: AbortSignal,
): AsyncGenerator<Chunk> {
  const window = new ByteWindow(bytes);
  let sample: Buffer = Buffer.alloc(0);
  let detected = detectFormat(sample, options);
  let position = START;
  let length = CHUNK_BYTES;
  let end = 0;
  try {
    for (let done = false; !done; ) {
      const read = await window.read(position.offset, length, LINGER_MS);
      const quiet = position.offset + read.length === end && read.length < length;
      end = position.offset + read.length;
      if (sample.length < Math.min(end, SAMPLE_BYTES)) {
        sample = Buffer.concat([sample.subarray(0, position.offset), read], Math.min(end, SAMPLE_BYTES));
        detected = detectFormat(sample, options);
      }
      done = (window.ended && read.length < length) || (quiet && signal?.aborted === true);
      const ending = endingOf(done || read.length >= MAX_CHUNK_BYTES, quiet);
      let chunk: Chunk | undefined;
      try {
        chunk = readChunk(detected, read, position, ending);
      } catch (error) {
        // A stream cannot be read twice, so the search for a date that reveals the day-month order is limited to the
        // buffer.
        if (!isUndecidedDate(error, detected) || ending !== "wait") throw error;
      }
      if (chunk && chunk.next.offset > position.offset) length = CHUNK_BYTES;
      else if (read.length === length) length *= 4;
      position = chunk?.next ?? position;
      if (chunk?.records.length) yield chunk;
    }
  } finally {
    window.close();
  }
}

function endingOf(isLast: boolean, isQuiet: boolean): Ending {
  if (isLast) return "end line";
  return isQuiet ? "end record" : "wait";
}

/** Ships a pipe. A pipe has no checkpoint, so a second run over the same lines stores them again. */
export async function shipStream(
  name: string,
  service: string,
  bytes: AsyncIterable<Buffer>,
  shipment: Shipment,
): Promise<void> {
  const source = { producerId: randomUUID(), sessionId: randomUUID(), service };
  for await (const chunk of chunksOfStream(bytes, shipment.options, shipment.signal)) {
    shipment.observer.shipped(name, await shipment.sender.send(source, inBatches(chunk)));
  }
}
