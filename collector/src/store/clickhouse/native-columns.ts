// ClickHouse's columnar Native format, which costs it less than half as much to ingest as text.
import { ByteWriter } from "../byte-writer.js";

// The flags say that the dictionary comes with the block, replaces any earlier one, and has 32-bit indexes.
const DICTIONARY_FLAGS = (1 << 9) | (1 << 10) | 2;
const DICTIONARY_VERSION = 1;

/** A column's type, and its values as bytes. */
export interface Encoded {
  readonly type: string;
  readonly data: readonly Buffer[];
}

/** A block of some rows, which has a value of each in every column. */
export function nativeBlock(rowCount: number, columns: Record<string, Encoded>): Buffer[] {
  const named = Object.entries(columns);
  const counts = new ByteWriter();
  for (const count of [named.length, rowCount]) {
    const at = counts.advance(varintLength(count));
    writeVarint(counts.bytes, count, at);
  }
  return [counts.written(), ...named.flatMap(([name, { type, data }]) => [...encodeTexts([name, type]), ...data])];
}

/** A column of whole numbers that are not negative, in a type of 64 bits. */
export class NumberColumn {
  readonly #data = new ByteWriter();

  push(value: number): void {
    const at = this.#data.advance(8);
    this.#data.view.setUint32(at, value, true);
    this.#data.view.setUint32(at + 4, value / 2 ** 32, true);
  }

  at(index: number): number {
    const { view } = this.#data;
    return view.getUint32(8 * index, true) + view.getUint32(8 * index + 4, true) * 2 ** 32;
  }

  encode(type = "UInt64"): Encoded {
    return { type, data: [this.#data.written()] };
  }
}

/** A column of text. */
export class TextColumn {
  readonly #data = new ByteWriter();

  push(value: string): void {
    const data = this.#data;
    // The length comes first, but is known only afterwards. It nearly always fits the room that ASCII would need.
    const room = varintLength(value.length);
    const at = data.advance(room);
    const length = data.utf8(value);
    const lacking = varintLength(length) - room;
    if (lacking > 0) {
      const end = data.advance(lacking);
      data.bytes.copyWithin(at + room + lacking, at + room, end);
    }
    writeVarint(data.bytes, length, at);
  }

  /** A function that gives the next value at each call. */
  reader(): () => string {
    let at = 0;
    return () => {
      const { bytes } = this.#data;
      const length = readVarint(bytes, at);
      at += varintLength(length) + length;
      return bytes.toString("utf8", at - length, at);
    };
  }

  encode(): Encoded {
    return { type: "String", data: [this.#data.written()] };
  }
}

/** A dictionary-encoded column: the distinct values, and each row's index into them. */
export class DictionaryColumn<Value> {
  /** Null comes first, where ClickHouse expects it. */
  readonly #values: (Value | null)[] = [null];
  readonly #indexOf = new Map<Value | null, number>([[null, 0]]);
  readonly #indexes = new ByteWriter();
  #latest = 0;

  push(value: Value): void {
    if (value !== this.#values[this.#latest]) {
      this.#latest = this.#indexOf.get(value) ?? this.#values.length;
      if (this.#latest === this.#values.length) this.#indexOf.set(value, this.#values.push(value) - 1);
    }
    const at = this.#indexes.advance(4);
    this.#indexes.view.setUint32(at, this.#latest, true);
  }

  at(index: number): Value {
    return this.#values[this.#indexes.view.getUint32(4 * index, true)] as Value;
  }

  /** The text of each value, or of a part of it. Where the type is not nullable, null is the empty string. */
  encode(textOf: (value: NonNullable<Value>) => string | null | undefined = String, type = "String"): Encoded {
    const data = [
      ...encodeNumbers([DICTIONARY_VERSION, DICTIONARY_FLAGS, this.#values.length]),
      ...encodeTexts(this.#values.map((value) => (value && textOf(value)) || "")),
      ...encodeNumbers([this.#indexes.length / 4]),
      this.#indexes.written(),
    ];
    return { type: `LowCardinality(${type})`, data };
  }
}

function encodeNumbers(values: readonly number[]): readonly Buffer[] {
  const column = new NumberColumn();
  for (const value of values) column.push(value);
  return column.encode().data;
}

function encodeTexts(values: readonly string[]): readonly Buffer[] {
  const column = new TextColumn();
  for (const value of values) column.push(value);
  return column.encode().data;
}

function varintLength(value: number): number {
  return value < 0x80 ? 1 : 1 + varintLength(value >>> 7);
}

function writeVarint(bytes: Buffer, value: number, at: number): void {
  bytes[at] = value < 0x80 ? value : (value & 0x7f) | 0x80;
  if (value >= 0x80) writeVarint(bytes, value >>> 7, at + 1);
}

function readVarint(bytes: Buffer, at: number): number {
  const byte = bytes[at] as number;
  return byte < 0x80 ? byte : (byte & 0x7f) | (readVarint(bytes, at + 1) << 7);
}
