import type { Origin, Row } from "../row.js";
import { CopyWriter } from "./copy-writer.js";

/** The table and the columns that `encodeRows` fills. */
export const LOGS_TARGET = `telemetry_logs (timestamp, id, session_id, account_id, resource_id, tenant, source,
  source_name, level, component, tag, trace_id, span_id, message, attributes)`;

/** Rows as the data of a binary COPY into {@link LOGS_TARGET}. */
export function encodeRows(rows: readonly Row[], writer = new CopyWriter()): Buffer {
  writer.begin();
  const sharing = new CopyWriter(256);
  let origin: Origin | undefined;
  let sourceName = "";
  let shared = sharing.written();
  for (const row of rows) {
    // Six fields are the same all through a batch, so they are encoded once.
    if (row.origin !== origin || row.sourceName !== sourceName) {
      ({ origin, sourceName } = row);
      sharing
        .clear()
        .uuid(origin.sessionId)
        .uuid(origin.accountId)
        .uuid(origin.resource?.id ?? null);
      shared = sharing.text(origin.tenant).text(origin.source).text(sourceName).written();
    }
    writer.row(15).timestamp(row.timestamp).sequencedUuid(origin.idPrefix, row.sequence).fields(shared);
    writer.text(row.level).text(row.component).text(row.tag).text(row.traceId).text(row.spanId);
    writer.text(row.message).jsonb(row.attributes);
  }
  return writer.end();
}
