// ClickHouse's Native format: its own columns, which it takes for less than half of what it costs to parse text.

// That the dictionary comes with the block, replaces any earlier one, and is indexed by 32-bit numbers.
const DICTIONARY_FLAGS = (1 << 9) | (1 << 10) | 2;
const DICTIONARY_VERSION = 1;

/** A column's type, and its values as bytes. */
export interface Column {
  readonly type: string;
  readonly data: readonly Buffer[];
}

/** A block of some rows, which has a value of each in every column. */
export function nativeBlock(rowCount: number, columns: Record<string, Column>): Buffer[] {
  const named = Object.entries(columns);
  const counts = Buffer.alloc(varintLength(named.length) + varintLength(rowCount));
  writeVarint(counts, rowCount, writeVarint(counts, named.length, 0));
  return [counts, ...named.flatMap(([name, { type, data }]) => [encodeStrings([name, type]), ...data])];
}

/** A column of whole numbers that are not negative, in a type of 64 bits. */
export function numbers(type: string, values: readonly number[]): Column {
  return { type, data: [encodeNumbers(values)] };
}

/** A column of text. */
export function strings(values: readonly string[]): Column {
  return { type: "String", data: [encodeStrings(values)] };
}

/** Values that repeat, as those that differ and each row's place among them. */
export interface Dictionary<Value> {
  readonly values: readonly Value[];
  readonly places: Buffer;
}

/** The dictionary of some values. Null comes first, where ClickHouse expects it. */
export function dictionaryOf<Value>(values: readonly (Value | null)[]): Dictionary<Value | null> {
  const known = new Map<Value | null, number>([[null, 0]]);
  const places = new DataView(new ArrayBuffer(4 * values.length));
  let [previous, place]: [Value | null, number] = [null, 0];
  values.forEach((value, index) => {
    if (value !== previous) {
      place = known.get(value) ?? known.size;
      if (place === known.size) known.set(value, place);
      previous = value;
    }
    places.setUint32(4 * index, place, true);
  });
  return { values: [...known.keys()], places: Buffer.from(places.buffer) };
}

/** A column of text that repeats. Where it is not `nullable`, null is the empty string. */
export function repeating(
  { values, places }: Dictionary<string | null | undefined>,
  { nullable = false } = {},
): Column {
  return {
    type: nullable ? "LowCardinality(Nullable(String))" : "LowCardinality(String)",
    data: [
      encodeNumbers([DICTIONARY_VERSION, DICTIONARY_FLAGS, values.length]),
      encodeStrings(values.map((value) => value ?? "")),
      encodeNumbers([places.length / 4]),
      places,
    ],
  };
}

function encodeNumbers(values: readonly number[]): Buffer {
  const view = new DataView(new ArrayBuffer(8 * values.length));
  values.forEach((value, index) => {
    view.setUint32(8 * index, value, true);
    view.setUint32(8 * index + 4, value / 2 ** 32, true);
  });
  return Buffer.from(view.buffer);
}

function encodeStrings(values: readonly string[]): Buffer {
  const lengths = values.map((value) => (value === "" ? 0 : Buffer.byteLength(value)));
  const bytes = Buffer.allocUnsafe(lengths.reduce((sum, length) => sum + varintLength(length) + length, 0));
  let at = 0;
  lengths.forEach((length, index) => {
    at = writeVarint(bytes, length, at);
    // Text with a byte for each character is ASCII, which can be copied without being encoded.
    const value = values[index] as string;
    if (length > 0) at += bytes.write(value, at, length, length === value.length ? "latin1" : "utf8");
  });
  return bytes;
}

function varintLength(value: number): number {
  return value < 0x80 ? 1 : 1 + varintLength(value >>> 7);
}

/** Returns the place after it. */
function writeVarint(bytes: Buffer, value: number, at: number): number {
  bytes[at] = value < 0x80 ? value : (value & 0x7f) | 0x80;
  return value < 0x80 ? at + 1 : writeVarint(bytes, value >>> 7, at + 1);
}
