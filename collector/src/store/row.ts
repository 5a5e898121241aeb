import type { Severity } from "@logferry/logging";
import { floorTo, type Micros } from "../time/micros.js";
import { formatUuid } from "./ids.js";

/** What the rows of one batch share. */
export interface Origin {
  readonly tenant: string;
  readonly source: "client" | "server";
  readonly sessionId: string | null;
  readonly accountId: string | null;
  /** The first ten bytes of each row's id. */
  readonly idPrefix: Buffer;
  readonly resource: { readonly id: string; readonly json: string } | null;
}

/** A record that has been checked and is ready for a store. Its text holds no NUL and no lone surrogate. */
export interface Row {
  readonly origin: Origin;
  /** The last six bytes of its id. */
  readonly sequence: number;
  readonly timestamp: Micros;
  readonly sourceName: string;
  readonly level: Severity;
  readonly component: string;
  readonly message: string;
  readonly tag: string | null;
  readonly traceId: string | null;
  readonly spanId: string | null;
  /** A JSON object, as text. */
  readonly attributes: string;
}

/** Some rows, in an array or in a form that is cheaper to keep. Iterating over them may be costly. */
export interface Rows<Each = Row> extends Iterable<Each> {
  readonly length: number;
}

/** The rows of one group commit, while they are being collected. */
export interface Group<Each> extends Rows<Each> {
  push(row: Each): void;
}

/** A row's id: its producer, then its sequence number. */
export function idOf({ origin, sequence }: Pick<Row, "origin" | "sequence">): string {
  return formatUuid(origin.idPrefix.toString("hex") + sequence.toString(16).padStart(12, "0"));
}

/** The starts of the hours, days or other periods in which some rows lie. */
export function periodsOf(rows: readonly { timestamp: Micros }[], step: Micros): Set<Micros> {
  const periods = new Set<Micros>();
  let start = -Infinity;
  for (const { timestamp } of rows) {
    if (timestamp >= start && timestamp < start + step) continue;
    start = floorTo(step, timestamp);
    periods.add(start);
  }
  return periods;
}
