import type { Origin, Row } from "../row.js";
import { timeText } from "./server.js";

const COLUMNS =
  "producer tenant source session_id account_id resource_id source_name sequence timestamp level component tag trace_id span_id message attributes";
const SPECIAL = /[\\\t\n\r]/;
const ESCAPES: Record<string, string> = { "\\": "\\\\", "\t": "\\t", "\n": "\\n", "\r": "\\r" };

/** Rows as tab-separated text, under a line of their columns' names. */
export function encodeRows(rows: readonly Row[]): string {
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
  }
  return text;
}

function escaped(text: string): string {
  return SPECIAL.test(text) ? text.replace(/[\\\t\n\r]/g, (found) => ESCAPES[found] as string) : text;
}
