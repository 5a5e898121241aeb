import { crc32 } from "node:zlib";

// marker (4) | checksum of the rest (4) | first sequence number (6) | record count (2) | length (4) | lines
// The marker ends with the format's version. It starts with 0xff, which UTF-8 never holds, so that a reader can find
// the next block after damage.
const MARKER = Buffer.from([0xff, 0x4c, 0x46, 1]);
const CHECKED_FROM = 8;
const MAX_LINES_BYTES = 2 * 2 ** 20;
const NEWLINE = 0x0a;

/** The length of a block's header. */
export const BLOCK_HEADER_BYTES = 20;

/** Records with consecutive sequence numbers. */
export interface Block {
  readonly first: number;
  readonly count: number;
  /** A line for each record, with its newline. */
  readonly lines: Buffer;
}

/** Encodes a block, into `scratch` if it is sure to fit there. */
export function encodeBlock(first: number, count: number, lines: string, scratch?: Buffer): Buffer {
  const fits = scratch !== undefined && BLOCK_HEADER_BYTES + lines.length * 3 <= scratch.length;
  const target = fits ? scratch : Buffer.allocUnsafe(BLOCK_HEADER_BYTES + Buffer.byteLength(lines));
  const length = target.write(lines, BLOCK_HEADER_BYTES);
  const bytes = target.subarray(0, BLOCK_HEADER_BYTES + length);
  bytes.set(MARKER);
  bytes.writeUIntBE(first, 8, 6);
  bytes.writeUInt16BE(count, 14);
  bytes.writeUInt32BE(length, 16);
  bytes.writeUInt32BE(crc32(bytes.subarray(CHECKED_FROM)), 4);
  return bytes;
}

/** Reads a block's header without verifying the checksum. Returns undefined if no header starts there. */
export function peekHeader(bytes: Buffer): { first: number; count: number; blockBytes: number } | undefined {
  if (bytes.length < BLOCK_HEADER_BYTES || bytes.readUInt32BE(0) !== MARKER.readUInt32BE(0)) return undefined;
  const length = bytes.readUInt32BE(16);
  if (length > MAX_LINES_BYTES) return undefined;
  return { first: bytes.readUIntBE(8, 6), count: bytes.readUInt16BE(14), blockBytes: BLOCK_HEADER_BYTES + length };
}

/** Decodes the block at the start of the bytes, if it is complete and its checksum matches. */
export function decodeBlock(bytes: Buffer): Block | undefined {
  const header = peekHeader(bytes);
  if (!header || header.blockBytes > bytes.length) return undefined;
  if (crc32(bytes.subarray(CHECKED_FROM, header.blockBytes)) !== bytes.readUInt32BE(4)) return undefined;
  return { first: header.first, count: header.count, lines: bytes.subarray(BLOCK_HEADER_BYTES, header.blockBytes) };
}

/** Skips to the next position where a block might start. */
export function skipDamage(bytes: Buffer): Buffer {
  const next = bytes.indexOf(0xff, 1);
  return bytes.subarray(next < 0 ? bytes.length : next);
}

/** Divides a block after `count` records. */
export function splitBlock(block: Block, count: number): [Block, Block] {
  let offset = 0;
  for (let line = 0; line < count; line++) offset = block.lines.indexOf(NEWLINE, offset) + 1;
  return [
    { first: block.first, count, lines: block.lines.subarray(0, offset) },
    { first: block.first + count, count: block.count - count, lines: block.lines.subarray(offset) },
  ];
}
