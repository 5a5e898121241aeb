import { CollectorError } from "./collector-error.js";

/** How one value is written in a binary payload, big-endian. */
export interface Codec<Value> {
  read(cursor: Cursor): Value;
  write(value: Value): Buffer;
}

interface Cursor {
  take(length: number): Buffer;
}

function fixed<Value>(length: number, read: (bytes: Buffer) => Value, write: (bytes: Buffer, value: Value) => void) {
  return {
    read: (cursor) => read(cursor.take(length)),
    write(value) {
      const bytes = Buffer.alloc(length);
      write(bytes, value);
      return bytes;
    },
  } satisfies Codec<Value>;
}

function unsigned(length: number): Codec<number> {
  return fixed(
    length,
    (bytes) => bytes.readUIntBE(0, length),
    (bytes, value) => bytes.writeUIntBE(value, 0, length),
  );
}

const uint16 = unsigned(2);

/** Four bytes, unsigned. */
export const uint32 = unsigned(4);

/** Eight bytes, signed. */
export const int64: Codec<number> = fixed(
  8,
  (bytes) => Number(bytes.readBigInt64BE()),
  (bytes, value) => bytes.writeBigInt64BE(BigInt(value)),
);

/** One byte. */
export const bool: Codec<boolean> = fixed(
  1,
  (bytes) => bytes[0] !== 0,
  (bytes, value) => bytes.writeUInt8(Number(value)),
);

/** Sixteen bytes. */
export const uuid: Codec<string> = fixed(
  16,
  (bytes) => bytes.toString("hex").replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-"),
  (bytes, value) => bytes.write(value.replaceAll("-", ""), "hex"),
);

/** A length in two bytes, and then UTF-8. */
export const text: Codec<string> = {
  read: (cursor) => cursor.take(uint16.read(cursor)).toString(),
  write: (value) => Buffer.concat([uint16.write(Buffer.byteLength(value)), Buffer.from(value)]),
};

/** A count in four bytes, and then the items. */
export function list<Item>(item: Codec<Item>): Codec<Item[]> {
  return {
    read(cursor) {
      // The count is untrusted, so nothing is allocated for it in advance.
      const items: Item[] = [];
      for (let left = uint32.read(cursor); left > 0; left--) items.push(item.read(cursor));
      return items;
    },
    write: (items) => Buffer.concat([uint32.write(items.length), ...items.map(item.write)]),
  };
}

/** Some fields, one after another. */
export function struct<Value extends object>(fields: { [Name in keyof Value]: Codec<Value[Name]> }): Codec<Value> {
  const names = Object.keys(fields) as (keyof Value)[];
  return {
    read: (cursor) => Object.fromEntries(names.map((name) => [name, fields[name].read(cursor)])) as Value,
    write: (value) => Buffer.concat(names.map((name) => fields[name].write(value[name]))),
  };
}

/** Reads a whole payload. Throws a {@link CollectorError} if it is too short or too long. */
export function decodePayload<Value>(codec: Codec<Value>, payload: Buffer): Value {
  let offset = 0;
  const mismatch = (how: string) =>
    new CollectorError("invalid", `The payload's ${payload.length} bytes are too ${how} for its layout.`);
  const value = codec.read({
    take(length) {
      offset += length;
      if (offset > payload.length) throw mismatch("few");
      return payload.subarray(offset - length, offset);
    },
  });
  if (offset < payload.length) throw mismatch("many");
  return value;
}
