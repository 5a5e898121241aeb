import { messageOf, parseJson } from "@logferry/logging/internal";
import { CollectorError } from "@logferry/telemetry";
import protobuf from "protobufjs";
import snappy from "snappyjs";
import { LIMITS } from "../../limits/limits.js";
import { tooLarge } from "../../limits/too-large.js";
import type { Reservation } from "../../load/capacity.js";
import { excerpt, isObject } from "../../values/json.js";

const PUSH = protobuf
  .parse(`
    syntax = "proto3";
    message Push { repeated Stream streams = 1; }
    message Stream { string labels = 1; repeated Entry entries = 2; }
    message Entry { Time timestamp = 1; string line = 2; repeated Pair metadata = 3; }
    message Time { int64 seconds = 1; int32 nanos = 2; }
    message Pair { string name = 1; string value = 2; }`)
  .root.lookupType("Push");

interface Decoded {
  streams: {
    labels: string;
    entries: {
      timestamp: { seconds: unknown; nanos: number } | null;
      line: string;
      metadata: { name: string; value: string }[];
    }[];
  }[];
}

/** The lines that share some labels. An entry is its nanoseconds, its line and its metadata, none yet checked. */
export interface LokiStream {
  readonly labels: Record<string, unknown>;
  readonly entries: readonly unknown[];
}

/** Reads a push request: JSON, or protobuf in Snappy's block format. Throws a `CollectorError`. */
export function readPush(body: Buffer, isJson: boolean, reservation: Reservation): LokiStream[] {
  const expanded = isJson ? 0 : snappyLength(body);
  if (expanded > LIMITS.bodyBytes) throw tooLarge("The decompressed body", LIMITS.bodyBytes);
  reservation.add(expanded);
  try {
    return isJson ? readJson(body) : readProtobuf(body);
  } catch (error) {
    if (error instanceof CollectorError) throw error;
    const form = isJson ? "JSON" : "protobuf in Snappy. For JSON, send Content-Type: application/json";
    throw new CollectorError(
      "invalid",
      `The body is not a Loki push request (${messageOf(error).toWellFormed()}). Expected ${form}.`,
    );
  }
}

/** How many bytes a Snappy block claims to hold. */
function snappyLength(body: Buffer): number {
  return body.length === 0 ? 0 : protobuf.Reader.create(Buffer.concat([body.subarray(0, 5)], 10)).uint32();
}

function readJson(body: Buffer): LokiStream[] {
  const { streams } = parseJson(body.toString()) as { streams: unknown };
  if (!Array.isArray(streams)) throw new Error("it has no streams");
  return streams.map(({ stream = {}, values = [] }) => {
    if (!isObject(stream) || !Array.isArray(values))
      throw new Error("a stream needs an object of labels and an array of values");
    return { labels: stream, entries: values };
  });
}

function readProtobuf(body: Buffer): LokiStream[] {
  const { streams } = PUSH.decode(snappy.uncompress(body, LIMITS.bodyBytes)) as unknown as Decoded;
  return streams.map(({ labels, entries }) => ({
    labels: readLabels(labels),
    entries: entries.map(({ timestamp, line, metadata }) => [
      BigInt(String(timestamp?.seconds ?? 0)) * 1_000_000_000n + BigInt(timestamp?.nanos ?? 0),
      line,
      Object.fromEntries(metadata.map(({ name, value }) => [name, value])),
    ]),
  }));
}

/** Reads `{app="x", env="y"}`. */
function readLabels(text: string): Record<string, string> {
  const pairs = [...text.matchAll(/\s*[{,]\s*([\w.]+)\s*=\s*("[^"\\]*(?:\\.[^"\\]*)*")/gy)];
  const rest = text.slice(pairs.reduce((length, [whole]) => length + whole.length, 0));
  if (!/^[\s{,]*\}\s*$/.test(rest)) throw new Error(`the labels ${excerpt(text)} cannot be read`);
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
