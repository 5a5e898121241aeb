import type { Origin, Row } from "../row.js";
import { dictionaryOf, nativeBlock, numbers, repeating, strings } from "./native-block.js";

/** Rows as a block of `telemetry_logs`, in the Native format. */
export function encodeRows(rows: readonly Row[]): Buffer[] {
  const [timestamps, sequences] = [rows.map((row) => row.timestamp), rows.map((row) => row.sequence)];
  // Six columns follow from a row's origin, so they share its places.
  const { values: origins, places } = dictionaryOf(rows.map((row) => row.origin));
  const ofOrigin = (read: (origin: Origin) => string | null | undefined) =>
    repeating({ values: origins.map((origin) => origin && read(origin)), places });
  const tags = dictionaryOf(rows.map((row) => row.tag));
  return nativeBlock(rows.length, {
    timestamp: numbers("DateTime64(6, 'UTC')", timestamps),
    producer: ofOrigin(({ idPrefix }) => idPrefix.toString("hex")),
    sequence: numbers("UInt64", sequences),
    tenant: ofOrigin(({ tenant }) => tenant),
    source: ofOrigin(({ source }) => source),
    source_name: repeating(dictionaryOf(rows.map((row) => row.sourceName))),
    session_id: ofOrigin(({ sessionId }) => sessionId),
    account_id: ofOrigin(({ accountId }) => accountId),
    resource_id: ofOrigin(({ resource }) => resource?.id),
    level: repeating(dictionaryOf(rows.map((row) => row.level))),
    component: repeating(dictionaryOf(rows.map((row) => row.component))),
    tag: repeating(tags, { nullable: true }),
    trace_id: strings(rows.map((row) => row.traceId ?? "")),
    span_id: strings(rows.map((row) => row.spanId ?? "")),
    message: strings(rows.map((row) => row.message)),
    attributes: strings(rows.map((row) => row.attributes)),
  });
}
