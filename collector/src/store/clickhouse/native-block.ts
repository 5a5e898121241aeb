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

/** A column of text that repeats, sent as a dictionary and each row's place in it. */
export function repeating(values: readonly string[]): Column {
  return { type: "LowCardinality(String)", data: encodeDictionary(values, [""]) };
}

/** As {@link repeating}, where a row may have no value. */
export function repeatingOrNull(values: readonly (string | null)[]): Column {
  return { type: "LowCardinality(Nullable(String))", data: encodeDictionary(values, [null, ""]) };
}

/** ClickHouse expects a dictionary to start with its type's `defaults`. */
function encodeDictionary(values: readonly (string | null)[], defaults: readonly (string | null)[]): Buffer[] {
  const places = new Map(defaults.map((value, place) => [value, place]));
  const indexes = Buffer.allocUnsafe(4 * values.length);
  let previous: string | null | undefined;
  let place = 0;
  let at = 0;
  for (const value of values) {
    if (value !== previous) {
      place = places.get(value) ?? places.size;
      if (place === places.size) places.set(value, place);
      previous = value;
    }
    at = indexes.writeUInt32LE(place, at);
  }
  return [
    encodeNumbers([DICTIONARY_VERSION, DICTIONARY_FLAGS, places.size]),
    encodeStrings(Array.from(places.keys(), (value) => value ?? "")),
    encodeNumbers([values.length]),
    indexes,
  ];
}

function encodeNumbers(values: readonly number[]): Buffer {
  const bytes = Buffer.allocUnsafe(8 * values.length);
  let at = 0;
  for (const value of values)
    at = bytes.writeUInt32LE(Math.floor(value / 2 ** 32), bytes.writeUInt32LE(value >>> 0, at));
  return bytes;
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
