// OTLP and Loki wrap their records in layers of messages. An outline gives the byte range of each record, without
// decoding any. So records can be counted and measured first, and then decoded one at a time, and one bad record does
// not fail the others.
import { LIMITS } from "../../limits/limits.js";
import type { Steps } from "../../load/time-slices.js";
import type { RequestBudget } from "../request-budget.js";

/** A field of a message that leads to records. */
export interface InnerField {
  /** Its accepted names in JSON. */
  readonly names: readonly string[];
  /** Its number in protobuf. */
  readonly id: number;
  readonly repeated: boolean;
  /** The inner fields of its values. Undefined if its values are the records. */
  readonly inner?: readonly InnerField[];
}

/** A byte range of a body. `end` is exclusive. */
export interface Extent {
  readonly start: number;
  readonly end: number;
}

/** Moves forward through a body in one encoding. Its methods throw a {@link Malformed}. */
export interface Scanner {
  /**
   * Scans the next message, and yields the extent of each field that is not an inner field. Before each value of an
   * inner field it yields that field, and the caller must then consume the value with `fields` or `skip`.
   */
  fields(inner: readonly InnerField[]): Generator<InnerField | Extent>;
  /** Skips the next value, and returns its extent. */
  skip(): Extent;
  /** Builds a message from the given fields alone. */
  join(fields: readonly Extent[]): Buffer;
}

/** Thrown where a body's structure is so broken that its records cannot be told apart. */
export class Malformed extends Error {}

/** A message that contains records, directly or in nested messages. */
export interface Outline {
  /** The field whose value it is. Undefined for the request. */
  readonly field: InnerField | undefined;
  /** The message without its inner fields. Undefined if that exceeds `LIMITS.headBytes`. */
  readonly head: Buffer | undefined;
  readonly children: readonly Outline[];
  readonly records: readonly Extent[];
}

/** Outlines the message that comes next, and counts its records. Undefined if it has none. */
export function* outlineOf(
  scanner: Scanner,
  inner: readonly InnerField[],
  budget: RequestBudget,
  field?: InnerField,
): Steps<Outline | undefined> {
  const children: Outline[] = [];
  const records: Extent[] = [];
  const head: Extent[] = [];
  let headBytes = 0;
  for (const found of scanner.fields(inner)) {
    if ("start" in found) {
      headBytes += found.end - found.start;
      if (found.end > found.start && headBytes <= LIMITS.headBytes) head.push(found);
    } else if (found.inner) {
      const child = yield* outlineOf(scanner, found.inner, budget, found);
      if (child) children.push(child);
    } else {
      budget.count();
      records.push(scanner.skip());
    }
    yield;
  }
  if (children.length === 0 && records.length === 0) return undefined;
  return { field, head: headBytes <= LIMITS.headBytes ? scanner.join(head) : undefined, children, records };
}
