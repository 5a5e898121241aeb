import type { LogRecord } from "@logferry/logging";
import type { BatchHeader } from "../protocol/submit.js";
import type { Backlog, SequenceRange } from "./backlog.js";

const TIMESTAMP = /^\{"timestamp":"([^"]+)"/;

/** Describes a gap, for the diagnostic and for the record that is stored in its place. */
export function describeGap({ count }: SequenceRange): string {
  return `Lost ${count} ${count === 1 ? "record" : "records"}: the spool was full, or part of it was damaged or missing.`;
}

/** Builds a batch of one record that reports a gap. It has the same id and time if a later run sends it again. */
export function gapBatch(backlog: Backlog, gap: SequenceRange): { header: BatchHeader; lines: Buffer[] } {
  // With no timestamp, the collector gives every copy the time of the first.
  const record: Partial<LogRecord> = {
    timestamp: TIMESTAMP.exec(backlog.nextLines()?.toString("utf8", 0, 64) ?? "")?.[1],
    severity: "WARN",
    body: describeGap(gap),
    logger: "logferry.spool",
    attributes: { "logferry.lost_records": gap.count },
  };
  const producer_id = `${backlog.origin.producer_id}/gaps`;
  return {
    header: { ...backlog.origin, producer_id, first_sequence: gap.first + gap.count - 1 },
    lines: [Buffer.from(`${JSON.stringify(record)}\n`)],
  };
}
