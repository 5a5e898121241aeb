import { randomUUID } from "node:crypto";
import { ByteWindow } from "./byte-window.js";
import { CHUNK_BYTES, type Chunk, type ChunkOptions, HEAD_BYTES, MAX_CHUNK_BYTES, readChunk, START } from "./chunk.js";
import type { Shipment } from "./shipment.js";

// How long a live stream's records wait for company, and its last record for a stack trace.
const PATIENCE_MS = 250;

/** The records of a stream of bytes, as they arrive. */
export async function* chunksOfStream(
  bytes: AsyncIterable<Buffer>,
  options: ChunkOptions,
  signal?: AbortSignal,
): AsyncGenerator<Chunk> {
  const window = new ByteWindow(bytes);
  let head: Buffer = Buffer.alloc(0);
  let [position, length, end] = [START, CHUNK_BYTES, 0];
  try {
    for (let done = false; !done; ) {
      const read = await window.read(position.offset, length, PATIENCE_MS);
      if (position.offset === 0) head = read.subarray(0, HEAD_BYTES);
      const quiet = position.offset + read.length === end && read.length < length;
      end = position.offset + read.length;
      done = (window.ended && read.length < length) || (quiet && signal?.aborted === true);
      const ending = done || read.length >= MAX_CHUNK_BYTES ? "end line" : quiet ? "end record" : "wait";
      const chunk = readChunk(head, read, position, ending, options);
      if (chunk.next.offset > position.offset) length = CHUNK_BYTES;
      else if (read.length === length) length *= 4;
      position = chunk.next;
      if (chunk.records.length > 0) yield chunk;
    }
  } finally {
    window.close();
  }
}

/** Ships a pipe. It has no place to keep, so a second run over the same lines stores them again. */
export async function shipStream(
  name: string,
  service: string,
  bytes: AsyncIterable<Buffer>,
  shipment: Shipment,
): Promise<void> {
  const source = { producerId: randomUUID(), sessionId: randomUUID(), service };
  for await (const chunk of chunksOfStream(bytes, shipment.options, shipment.signal)) {
    shipment.observer.shipped(name, await shipment.sender.send(source, chunk));
  }
}
