// Below this length, a loop in JavaScript beats a call into Node.
const SHORT_TEXT = 40;

/** A growable byte buffer. Growing replaces `bytes` and `view`, so call `advance` before reading either. */
export class ByteWriter {
  bytes: Buffer;
  view: DataView;
  length = 0;

  constructor(expectedBytes = 256) {
    this.bytes = Buffer.allocUnsafe(expectedBytes);
    this.view = viewOf(this.bytes);
  }

  /** What has been written. */
  written(): Buffer {
    return this.bytes.subarray(0, this.length);
  }

  /** Makes room for some bytes, and returns where they go. */
  advance(length: number): number {
    const at = this.length;
    this.length += length;
    if (this.length > this.bytes.length) {
      const larger = Buffer.allocUnsafe(Math.max(this.length, this.bytes.length * 2));
      this.bytes.copy(larger, 0, 0, at);
      this.bytes = larger;
      this.view = viewOf(larger);
    }
    return at;
  }

  /** Adds text as UTF-8, and returns how many bytes that took. */
  utf8(text: string): number {
    // A UTF-16 unit is at most three bytes. The length is corrected afterwards.
    const at = this.advance(text.length * 3);
    const length = writeUtf8(this.bytes, text, at);
    this.length = at + length;
    return length;
  }
}

function viewOf(bytes: Buffer): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

function writeUtf8(bytes: Buffer, text: string, at: number): number {
  if (text.length >= SHORT_TEXT) return bytes.write(text, at);
  for (let index = 0; index < text.length; index++) {
    const unit = text.charCodeAt(index);
    if (unit > 0x7f) return bytes.write(text, at);
    bytes[at + index] = unit;
  }
  return text.length;
}
