import type { Origin, Row } from "../row.js";
import { timeText } from "./server.js";

const COLUMNS =
  "producer tenant source session_id account_id resource_id source_name sequence timestamp level component tag trace_id span_id message attributes";
// Text that is turned into bytes this soon is garbage before the next collection has to move it.
const CHUNK_CHARACTERS = 64 * 1024;
const SPECIAL = /[\\\t\n\r]/;
const ESCAPES: Record<string, string> = { "\\": "\\\\", "\t": "\\t", "\n": "\\n", "\r": "\\r" };

/** Rows as tab-separated text, under a line of their columns' names. */
export function encodeRows(rows: readonly Row[]): Buffer[] {
  const chunks: Buffer[] = [];
  let text = `${COLUMNS.replaceAll(" ", "\t")}\n`;
  let origin: Origin | undefined;
  let sourceName = "";
  let shared = "";
  let [timestamp, time] = [-1, ""];
  for (const row of rows) {
    // Seven fields are the same all through a batch, and neighbours often share their time.
    if (row.origin !== origin || row.sourceName !== sourceName) {
      ({ origin, sourceName } = row);
      const { idPrefix, tenant, source, sessionId, accountId, resource } = origin;
      shared = [idPrefix.toString("hex"), tenant, source, sessionId, accountId, resource?.id, escaped(sourceName)].join(
        "\t",
      );
    }
    if (row.timestamp !== timestamp) [timestamp, time] = [row.timestamp, timeText(row.timestamp)];
    text += `${shared}\t${row.sequence}\t${time}\t${row.level}\t${escaped(row.component)}\t${row.tag === null ? "\\N" : escaped(row.tag)}\t`;
    text += `${row.traceId ?? ""}\t${row.spanId ?? ""}\t${escaped(row.message)}\t${escaped(row.attributes)}\n`;
    if (text.length < CHUNK_CHARACTERS) continue;
    chunks.push(Buffer.from(text));
    text = "";
  }
  return [...chunks, Buffer.from(text)];
}

function escaped(text: string): string {
  return SPECIAL.test(text) ? text.replace(/[\\\t\n\r]/g, (found) => ESCAPES[found] as string) : text;
}
