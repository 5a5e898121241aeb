import { messageOf } from "@logferry/logging/internal";
import protobuf from "protobufjs";
import { type Extent, type InnerField, Malformed, type Scanner } from "./outline.js";

const LENGTH_DELIMITED = 2;

/** Scans protobuf. */
export class ProtobufScanner implements Scanner {
  readonly #body: Buffer;
  readonly #reader: protobuf.Reader;
  /** Where the value that comes next ends. */
  #valueEnd: number;

  constructor(body: Buffer) {
    this.#body = body;
    this.#reader = protobuf.Reader.create(body);
    this.#valueEnd = body.length;
  }

  *fields(inner: readonly InnerField[]): Generator<InnerField | Extent> {
    const end = this.#valueEnd;
    while (this.#reader.pos < end) {
      const start = this.#reader.pos;
      const field = this.#passTag(inner);
      if (this.#valueEnd > end) throw new Malformed(`the field at byte ${start} is longer than its message`);
      yield field ?? { start, end: this.#valueEnd };
    }
  }

  skip(): Extent {
    const start = this.#reader.pos;
    this.#reader.pos = this.#valueEnd;
    return { start, end: this.#valueEnd };
  }

  join(fields: readonly Extent[]): Buffer {
    const joined = Buffer.allocUnsafe(fields.reduce((sum, { start, end }) => sum + end - start, 0));
    let length = 0;
    for (const { start, end } of fields) length += this.#body.copy(joined, length, start, end);
    return joined;
  }

  /** Reads a tag. Stops before the value of an inner field, and skips the value of any other field. */
  #passTag(inner: readonly InnerField[]): InnerField | undefined {
    const reader = this.#reader;
    try {
      const tag = reader.uint32();
      const wireType = tag & 7;
      const number = tag >>> 3;
      const field = wireType === LENGTH_DELIMITED ? inner.find(({ id }) => id === number) : undefined;
      if (field) this.#valueEnd = reader.uint32() + reader.pos;
      else this.#valueEnd = reader.skipType(wireType, 0, number).pos;
      return field;
    } catch (error) {
      throw new Malformed(messageOf(error));
    }
  }
}

/** Decodes a message. Invalid UTF-8 in a string becomes U+FFFD, although the protobuf standard says to fail. */
export function decodeProtobuf(type: protobuf.Type, bytes: Buffer): unknown {
  const reader = protobuf.Reader.create(bytes);
  reader.stringVerify = reader.string;
  return type.decode(reader);
}
