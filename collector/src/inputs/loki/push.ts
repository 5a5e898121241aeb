import { messageOf } from "@logferry/logging/internal";
import { CollectorError } from "@logferry/telemetry";
import protobuf from "protobufjs";
import snappy from "snappyjs";
import { asUtf8 } from "../../formats/encoding.js";
import { LIMITS } from "../../limits/limits.js";
import { tooLarge } from "../../limits/too-large.js";
import type { Reservation } from "../../load/capacity.js";
import type { Steps } from "../../load/time-slices.js";
import { JsonScanner } from "../outline/json-scanner.js";
import { type InnerField, Malformed, type Outline, outlineOf } from "../outline/outline.js";
import { ProtobufScanner } from "../outline/protobuf-scanner.js";
import type { RequestBudget } from "../request-budget.js";

// Snappy's best case expands 3 bytes to 64.
const MAX_SNAPPY_RATIO = 22;

const LAYERS: InnerField[] = [
  { names: ["streams"], id: 1, repeated: true, inner: [{ names: ["values"], id: 2, repeated: true }] },
];

/** A push request whose entries have been found and counted, but not decoded. */
export interface Push {
  /** The bytes that hold the streams' entries. */
  readonly bytes: Buffer;
  readonly streams: readonly Outline[];
}

/** Opens a push request in JSON. Throws a `CollectorError`. */
export function* openJsonPush(body: Buffer, budget: RequestBudget): Steps<Push> {
  const bytes = yield* asUtf8(body);
  try {
    const outline = yield* outlineOf(new JsonScanner(bytes), LAYERS, budget);
    if (!outline && !bytes.includes('"streams"')) throw new Malformed("it has no streams");
    return { bytes, streams: outline?.children ?? [] };
  } catch (error) {
    throw error instanceof Malformed ? invalidPush(error, "JSON") : error;
  }
}

/** Opens a push request in protobuf, in Snappy's block format. Throws a `CollectorError`. */
export function* openProtobufPush(body: Buffer, budget: RequestBudget, reservation: Reservation): Steps<Push> {
  try {
    const bytes = uncompress(body, reservation);
    yield;
    const outline = yield* outlineOf(new ProtobufScanner(bytes), LAYERS, budget);
    return { bytes, streams: outline?.children ?? [] };
  } catch (error) {
    const form = "protobuf in Snappy. For JSON, send Content-Type: application/json";
    throw error instanceof Malformed ? invalidPush(error, form) : error;
  }
}

function invalidPush({ message }: Malformed, form: string): CollectorError {
  return new CollectorError("invalid", `The body is not a Loki push request (${message}). Expected ${form}.`);
}

function uncompress(body: Buffer, reservation: Reservation): Buffer {
  try {
    // A Snappy block starts with its uncompressed length.
    const length = protobuf.Reader.create(Buffer.concat([body.subarray(0, 5)], 10)).uint32();
    if (length > LIMITS.bodyBytes) throw tooLarge("The decompressed body", LIMITS.bodyBytes);
    if (length > body.length * MAX_SNAPPY_RATIO) throw new Error("it is shorter than it claims");
    reservation.add(length);
    return snappy.uncompress(body, length);
  } catch (error) {
    throw error instanceof CollectorError ? error : new Malformed(messageOf(error));
  }
}
