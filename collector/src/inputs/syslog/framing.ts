// Splits a TCP stream into syslog messages, with either framing of RFC 6587, chosen for each message. One that starts
// with its length, a space and a priority uses octet counting. Any other ends at a line feed, or at a NUL as Python
// sends it.
import { LIMITS } from "../../limits/limits.js";

const COUNT = /^([1-9]\d{0,8}) </;
const MAY_BECOME_COUNT = /^[1-9]\d{0,8} ?$/;
const LONGEST_COUNT = 11;
const LINE_FEED = 10;
const NUL = 0;
const NOTHING = Buffer.alloc(0);
const ELLIPSIS = Buffer.from("…");
// A buffer has far more overhead than one byte, and the sender controls how small the chunks are, so they get merged.
const MAX_PARTS = 1024;

/** Frames one stream. A message over the record size limit is truncated, and ends in an ellipsis. */
export class Framer {
  /** The start of a message whose framing is not known yet. */
  #undecided: Buffer = NOTHING;
  /** What ends the current message: this many more bytes, or the end of the line. Undefined between messages. */
  #until: number | "line end" | undefined;
  #parts: Buffer[] = [];
  #length = 0;

  /** Adds a chunk, and returns the messages that it completes. */
  push(chunk: Buffer): Buffer[] {
    const messages: Buffer[] = [];
    const bytes = this.#undecided.length > 0 ? Buffer.concat([this.#undecided, chunk]) : chunk;
    this.#undecided = NOTHING;
    for (let at = 0; at < bytes.length; ) {
      if (this.#until === undefined) {
        at = this.#begin(bytes, at);
      } else if (this.#until === "line end") {
        const end = lineEndIn(bytes, at);
        this.#keep(bytes.subarray(at, end));
        if (end < bytes.length) messages.push(...this.end());
        at = end + 1;
      } else {
        const part = bytes.subarray(at, at + this.#until);
        this.#keep(part);
        this.#until -= part.length;
        if (this.#until === 0) messages.push(...this.end());
        at += part.length;
      }
    }
    return messages;
  }

  /** Ends the current message, and returns it unless it is empty. */
  end(): Buffer[] {
    this.#keep(this.#undecided);
    const message = Buffer.concat(this.#parts);
    const isCut = this.#length > LIMITS.recordBytes;
    this.#undecided = NOTHING;
    this.#until = undefined;
    this.#parts = [];
    this.#length = 0;
    if (isCut) return [withEllipsis(message)];
    return message.length > 0 ? [message] : [];
  }

  /** Detects the framing of the message at an offset, and returns the offset to continue from. */
  #begin(bytes: Buffer, at: number): number {
    const start = bytes.toString("latin1", at, at + LONGEST_COUNT);
    if (MAY_BECOME_COUNT.test(start)) {
      this.#undecided = bytes.subarray(at);
      return bytes.length;
    }
    const [, count] = COUNT.exec(start) ?? [];
    this.#until = count ? Number(count) : "line end";
    return count ? at + count.length + 1 : at;
  }

  #keep(part: Buffer): void {
    if (part.length > 0 && this.#length <= LIMITS.recordBytes) this.#parts.push(part);
    this.#length += part.length;
    if (this.#parts.length === MAX_PARTS) this.#parts = [Buffer.concat(this.#parts)];
  }
}

function lineEndIn(bytes: Buffer, from: number): number {
  let at = from;
  while (at < bytes.length && bytes[at] !== LINE_FEED && bytes[at] !== NUL) at++;
  return at;
}

function withEllipsis(message: Buffer): Buffer {
  let end = LIMITS.recordBytes - ELLIPSIS.length;
  // Step back over up to three UTF-8 continuation bytes, so that no character is split.
  for (let back = 0; back < 3 && (message.readUInt8(end) & 0xc0) === 0x80; back++) end--;
  return Buffer.concat([message.subarray(0, end), ELLIPSIS]);
}
