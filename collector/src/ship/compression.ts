import { Readable } from "node:stream";
import { createGunzip } from "node:zlib";
import { isGzip } from "../formats/encoding.js";

/** The length of the magic number that shows whether a file is compressed. */
export const MAGIC_BYTES = 4;

const ZSTD_FRAME = 0xfd2fb528;
// pzstd starts with a skippable frame. The last four bits of its magic number can have any value.
const ZSTD_SKIPPABLE_FRAME = 0x184d2a5;
// On damaged data the decoder reports no error, but yields empty output for ever. A valid input chunk has fewer empty
// frames than this.
const MAX_EMPTY_OUTPUTS = 20_000;

/** Whether a file's first bytes show a compression that `ship` reads directly. */
export function isCompressed(start: Buffer): boolean {
  return isGzip(start) || isZstd(start);
}

/** Decompresses a gzip or zstd stream, and passes any other stream through. */
export async function* decompressed(source: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const iterator = source[Symbol.asyncIterator]();
  const first = await iterator.next();
  if (first.done) return;
  async function* all() {
    for (let next = first; !next.done; next = await iterator.next()) yield next.value;
  }
  if (isGzip(first.value)) yield* Readable.from(all()).compose(createGunzip({ chunkSize: 65_536 }));
  else yield* isZstd(first.value) ? unzstd(all()) : all();
}

function isZstd(start: Buffer): boolean {
  const magic = start.length < MAGIC_BYTES ? 0 : start.readUInt32LE(0);
  return magic === ZSTD_FRAME || magic >>> 4 === ZSTD_SKIPPABLE_FRAME;
}

/**
 * The decoder pulls its input synchronously. But it consumes at most one input chunk for each output, so it is enough
 * to have the next chunk ready before each step.
 */
async function* unzstd(source: AsyncIterator<Buffer>): AsyncGenerator<Buffer> {
  const { ZSTDDecoder } = await import("zstddec/stream");
  const decoder = new ZSTDDecoder();
  await decoder.init();
  const ready: Buffer[] = [];
  function* input() {
    for (let piece = ready.pop(); piece; piece = ready.pop()) yield piece;
  }
  const output = decoder.decodeStreaming(input());
  try {
    for (let empty = 0; empty < MAX_EMPTY_OUTPUTS; ) {
      const piece = ready.length > 0 ? undefined : await source.next();
      if (piece && !piece.done) {
        ready.push(piece.value);
        empty = 0;
      }
      const { done, value } = nextOutput(output);
      if (done) return;
      empty = value.length === 0 ? empty + 1 : 0;
      if (value.length > 0) yield Buffer.from(value.buffer, value.byteOffset, value.length);
    }
    throw new Error("Its zstd data is damaged, or needs a dictionary or a long window. Try it with: zstd -d --long=31");
  } finally {
    // The decoder frees its memory only when its input ends.
    ready.length = 0;
    drain(output);
  }
}

function nextOutput(output: Generator<Uint8Array>): IteratorResult<Uint8Array> {
  try {
    return output.next();
  } catch (cause) {
    throw new Error("Its zstd data is cut short or damaged.", { cause });
  }
}

function drain(output: Generator<Uint8Array>): void {
  try {
    for (let steps = 0; steps < MAX_EMPTY_OUTPUTS && !output.next().done; steps++);
  } catch {
    // The decoder throws because we ended its input early on purpose.
  }
}
