import type { Origin, Row } from "../row.js";
import { nativeBlock, numbers, repeating, repeatingOrNull, strings } from "./native-block.js";

/** Rows as a block of `telemetry_logs`, in the Native format. */
export function encodeRows(rows: readonly Row[]): Buffer[] {
  /** Reads once what the rows of a batch share. */
  const ofOrigin = (read: (origin: Origin) => string | null | undefined) => {
    let origin: Origin | undefined;
    let value = "";
    return repeating(
      rows.map((row) => {
        if (row.origin !== origin) [origin, value] = [row.origin, read(row.origin) ?? ""];
        return value;
      }),
    );
  };
  const [timestamps, sequences] = [rows.map((row) => row.timestamp), rows.map((row) => row.sequence)];
  return nativeBlock(rows.length, {
    timestamp: numbers("DateTime64(6, 'UTC')", timestamps),
    producer: ofOrigin(({ idPrefix }) => idPrefix.toString("hex")),
    sequence: numbers("UInt64", sequences),
    tenant: ofOrigin(({ tenant }) => tenant),
    source: ofOrigin(({ source }) => source),
    source_name: repeating(rows.map((row) => row.sourceName)),
    session_id: ofOrigin(({ sessionId }) => sessionId),
    account_id: ofOrigin(({ accountId }) => accountId),
    resource_id: ofOrigin(({ resource }) => resource?.id),
    level: repeating(rows.map((row) => row.level)),
    component: repeating(rows.map((row) => row.component)),
    tag: repeatingOrNull(rows.map((row) => row.tag)),
    trace_id: strings(rows.map((row) => row.traceId ?? "")),
    span_id: strings(rows.map((row) => row.spanId ?? "")),
    message: strings(rows.map((row) => row.message)),
    attributes: strings(rows.map((row) => row.attributes)),
  });
}
