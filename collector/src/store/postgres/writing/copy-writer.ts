import type { Micros } from "../../../time/micros.js";
import { ByteWriter } from "../../byte-writer.js";

// The signature, then empty flags and an empty header extension.
const HEADER = Buffer.from("PGCOPY\n\xff\r\n\0\0\0\0\0\0\0\0\0", "latin1");
const POSTGRES_EPOCH: Micros = Date.UTC(2000, 0, 1) * 1000;
const JSONB_VERSION = 1;
const NULL_LENGTH = -1;

/** Builds the data of a COPY in PostgreSQL's binary format. */
export class CopyWriter {
  readonly #data: ByteWriter;

  constructor(expectedBytes = 4096) {
    this.#data = new ByteWriter(expectedBytes);
  }

  /** Forgets what was written. */
  clear(): this {
    this.#data.length = 0;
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
    return this.#data.written();
  }

  row(fieldCount: number): this {
    const at = this.#data.advance(2);
    this.#data.view.setInt16(at, fieldCount);
    return this;
  }

  /** Fields that another writer has encoded. */
  fields(encoded: Uint8Array): this {
    const at = this.#data.advance(encoded.length);
    this.#data.bytes.set(encoded, at);
    return this;
  }

  bigint(value: number): this {
    const at = this.#field(8);
    const high = Math.floor(value / 2 ** 32);
    this.#data.view.setInt32(at, high);
    this.#data.view.setUint32(at + 4, value - high * 2 ** 32);
    return this;
  }

  timestamp(time: Micros): this {
    return this.bigint(time - POSTGRES_EPOCH);
  }

  uuid(value: string | null): this {
    if (value === null) return this.#null();
    const at = this.#field(16);
    this.#data.bytes.write(value.replaceAll("-", ""), at, 16, "hex");
    return this;
  }

  /** A UUID made of ten bytes and a 48-bit number. */
  sequencedUuid(prefix: Uint8Array, sequence: number): this {
    const at = this.#field(16);
    this.#data.bytes.set(prefix, at);
    this.#data.view.setUint16(at + 10, sequence / 2 ** 32);
    this.#data.view.setUint32(at + 12, sequence >>> 0);
    return this;
  }

  text(value: string | null): this {
    return value === null ? this.#null() : this.#string(value, 0);
  }

  jsonb(json: string): this {
    return this.#string(json, 1);
  }

  #string(value: string, versionBytes: number): this {
    const at = this.#data.advance(4 + versionBytes);
    if (versionBytes > 0) this.#data.bytes[at + 4] = JSONB_VERSION;
    const length = versionBytes + this.#data.utf8(value);
    this.#data.view.setInt32(at, length);
    return this;
  }

  #null(): this {
    const at = this.#data.advance(4);
    this.#data.view.setInt32(at, NULL_LENGTH);
    return this;
  }

  /** Writes a field's length, and returns where its value goes. */
  #field(length: number): number {
    const at = this.#data.advance(4 + length);
    this.#data.view.setInt32(at, length);
    return at + 4;
  }
}
