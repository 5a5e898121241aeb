import type { Micros } from "../../time/micros.js";

// The signature, then empty flags and an empty header extension.
const HEADER = Buffer.from("PGCOPY\n\xff\r\n\0\0\0\0\0\0\0\0\0", "latin1");
const POSTGRES_EPOCH: Micros = Date.UTC(2000, 0, 1) * 1000;
const JSONB_VERSION = 1;
const NULL_LENGTH = -1;
// Below this length, a loop in JavaScript beats a call into Node.
const SHORT_TEXT = 40;

/** Builds the data of a COPY in PostgreSQL's binary format. */
export class CopyWriter {
  #bytes: Buffer;
  #view: DataView;
  #length = 0;

  constructor(expectedBytes = 4096) {
    this.#bytes = Buffer.allocUnsafeSlow(expectedBytes);
    this.#view = new DataView(this.#bytes.buffer);
  }

  /** Forgets what was written. */
  clear(): this {
    this.#length = 0;
    return this;
  }

  /** Starts the data, over what was written before. */
  begin(): this {
    return this.clear().fields(HEADER);
  }

  /** Ends the data and returns it. It is valid until the next `begin`. */
  end(): Buffer {
    return this.row(-1).written();
  }

  /** What has been written, with no trailer. */
  written(): Buffer {
    return this.#bytes.subarray(0, this.#length);
  }

  row(fieldCount: number): this {
    const at = this.#advance(2);
    this.#view.setInt16(at, fieldCount);
    return this;
  }

  /** Fields that another writer has encoded. */
  fields(encoded: Uint8Array): this {
    const at = this.#advance(encoded.length);
    this.#bytes.set(encoded, at);
    return this;
  }

  bigint(value: number): this {
    const at = this.#field(8);
    const high = Math.floor(value / 2 ** 32);
    this.#view.setInt32(at, high);
    this.#view.setUint32(at + 4, value - high * 2 ** 32);
    return this;
  }

  timestamp(time: Micros): this {
    return this.bigint(time - POSTGRES_EPOCH);
  }

  uuid(value: string | null): this {
    if (value === null) return this.#null();
    const at = this.#field(16);
    this.#bytes.write(value.replaceAll("-", ""), at, 16, "hex");
    return this;
  }

  /** A UUID made of ten bytes and a 48-bit number. */
  sequencedUuid(prefix: Uint8Array, sequence: number): this {
    const at = this.#field(16);
    this.#bytes.set(prefix, at);
    this.#view.setUint16(at + 10, sequence / 2 ** 32);
    this.#view.setUint32(at + 12, sequence >>> 0);
    return this;
  }

  text(value: string | null): this {
    return value === null ? this.#null() : this.#string(value, 0);
  }

  jsonb(json: string): this {
    return this.#string(json, 1);
  }

  #string(value: string, versionBytes: number): this {
    // A UTF-16 unit is at most three bytes. What is not used is given back.
    const at = this.#advance(4 + versionBytes + value.length * 3) + 4;
    if (versionBytes > 0) this.#bytes[at] = JSONB_VERSION;
    const length = versionBytes + this.#utf8(value, at + versionBytes);
    this.#view.setInt32(at - 4, length);
    this.#length = at + length;
    return this;
  }

  #utf8(value: string, at: number): number {
    const bytes = this.#bytes;
    if (value.length >= SHORT_TEXT) return bytes.write(value, at);
    for (let index = 0; index < value.length; index++) {
      const unit = value.charCodeAt(index);
      if (unit > 0x7f) return bytes.write(value, at);
      bytes[at + index] = unit;
    }
    return value.length;
  }

  #null(): this {
    const at = this.#advance(4);
    this.#view.setInt32(at, NULL_LENGTH);
    return this;
  }

  /** Writes a field's length, and returns where its value goes. */
  #field(length: number): number {
    const at = this.#advance(4 + length);
    this.#view.setInt32(at, length);
    return at + 4;
  }

  /** Makes room for some bytes, and returns where they go. */
  #advance(length: number): number {
    const at = this.#length;
    this.#length += length;
    if (this.#length > this.#bytes.length) {
      const larger = Buffer.allocUnsafeSlow(Math.max(this.#length, this.#bytes.length * 2));
      this.#bytes.copy(larger, 0, 0, at);
      this.#bytes = larger;
      this.#view = new DataView(larger.buffer);
    }
    return at;
  }
}
