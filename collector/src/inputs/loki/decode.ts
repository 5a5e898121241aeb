import { messageOf, parseJson } from "@logferry/logging/internal";
import protobuf from "protobufjs";
import { BadRecord } from "../../formats/parsed-record.js";
import { excerpt, isObject } from "../../values/json.js";
import { decodeProtobuf } from "../outline/protobuf-scanner.js";

const { root: SCHEMA } = protobuf.parse(`
  syntax = "proto3";
  message Stream { string labels = 1; }
  message Entry { Time timestamp = 1; string line = 2; repeated Pair metadata = 3; }
  message Time { int64 seconds = 1; int32 nanos = 2; }
  message Pair { string name = 1; string value = 2; }`);
const STREAM = SCHEMA.lookupType("Stream");
const ENTRY = SCHEMA.lookupType("Entry");

interface DecodedEntry {
  timestamp: { seconds: unknown; nanos: number } | null;
  line: string;
  metadata: { name: string; value: string }[];
}

/** A stream's labels, from its message without the entries. Throws a {@link BadRecord}. */
export function decodeLabels(head: Buffer, isJson: boolean): Record<string, unknown> {
  if (!isJson) return readLabels((decode(STREAM, head) as { labels: string }).labels);
  const { stream = {} } = parse(head) as { stream?: unknown };
  if (isObject(stream)) return stream;
  throw new BadRecord(`A stream's labels must be an object, not ${excerpt(stream)}.`);
}

/** Decodes an entry into its nanoseconds, line and metadata, without validating them. Throws a {@link BadRecord}. */
export function decodeEntry(bytes: Buffer, isJson: boolean): unknown {
  if (isJson) return parse(bytes);
  const { timestamp, line, metadata } = decode(ENTRY, bytes) as DecodedEntry;
  return [
    BigInt(String(timestamp?.seconds ?? 0)) * 1_000_000_000n + BigInt(timestamp?.nanos ?? 0),
    line,
    Object.fromEntries(metadata.map(({ name, value }) => [name, value])),
  ];
}

function parse(bytes: Buffer): unknown {
  try {
    return parseJson(bytes.toString());
  } catch (error) {
    if (error instanceof RangeError) throw error;
    throw new BadRecord(`The entry or its stream is not JSON: ${messageOf(error).toWellFormed()}.`);
  }
}

function decode(type: protobuf.Type, bytes: Buffer): unknown {
  try {
    return decodeProtobuf(type, bytes);
  } catch (error) {
    throw new BadRecord(`The ${type.name} is not protobuf: ${messageOf(error)}.`);
  }
}

/** Reads `{app="x", env="y"}`. */
function readLabels(text: string): Record<string, string> {
  const pairs = [...text.matchAll(/\s*[{,]\s*([\w.]+)\s*=\s*("[^"\\]*(?:\\.[^"\\]*)*")/gy)];
  const rest = text.slice(pairs.reduce((length, [whole]) => length + whole.length, 0));
  if (!/^[\s{,]*\}\s*$/.test(rest)) throw new BadRecord(`The labels ${excerpt(text)} cannot be read.`);
  return Object.fromEntries(pairs.map(([, name, quoted = ""]) => [name, unquote(quoted)]));
}

/** Go's quoting has some escapes that JSON lacks. A value with one of those stays as it was written. */
function unquote(quoted: string): string {
  try {
    return JSON.parse(quoted);
  } catch {
    return quoted.slice(1, -1);
  }
}
