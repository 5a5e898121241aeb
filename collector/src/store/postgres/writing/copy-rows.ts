import type { Origin, Row } from "../../row.js";
import { CopyWriter } from "./copy-writer.js";

/** The columns that `encodeRows` fills. */
export const COPIED_COLUMNS = `(timestamp, id, session_id, account_id, resource_id, tenant, source,
  source_name, level, component, tag, trace_id, span_id, message, attributes)`;

/** Rows as the data of a binary COPY of {@link COPIED_COLUMNS}. */
export function encodeRows(rows: readonly Row[], writer = new CopyWriter()): Buffer {
  writer.begin();
  const sharing = new CopyWriter(256);
  let origin: Origin | undefined;
  let shared = sharing.written();
  for (const row of rows) {
    // Five fields are the same all through a batch, so they are encoded once.
    if (row.origin !== origin) {
      origin = row.origin;
      sharing.clear().uuid(origin.sessionId).uuid(origin.accountId);
      shared = sharing
        .uuid(origin.resource?.id ?? null)
        .text(origin.tenant)
        .text(origin.source)
        .written();
    }
    writer.row(15).timestamp(row.timestamp).sequencedUuid(origin.idPrefix, row.sequence).fields(shared);
    writer.text(row.sourceName).text(row.level).text(row.component).text(row.tag).text(row.traceId).text(row.spanId);
    writer.text(row.message).jsonb(row.attributes);
  }
  return writer.end();
}
