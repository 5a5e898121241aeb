// SQL that turns the columns of a packed block back into entries. It expects the block as `block`, and the position of
// an entry in it, from 1, as `at`.
//
// A column of the block is always read through a scalar subquery. PostgreSQL runs such a subquery when it is first
// needed and keeps the result until the block changes. So a column is decompressed once for a block, or not at all.
//
// A subquery from which such SQL selects must end in OFFSET 0, or select only a set-returning function. Otherwise the
// planner can push a condition down into it, and PostgreSQL 18 then keeps the first block's columns for every block.

import type { EntryColumn } from "../../tables.js";
import { LABELS, type Label, PARTS } from "./block.js";
import { TRACE_CONTEXT } from "./pack.js";

/** SQL for one of the block's arrays. Appending nothing makes PostgreSQL decompress it. */
export function arrayOf(column: string): string {
  return `(SELECT block.${column} || '{}')`;
}

/** The same for one of its JSON columns. */
function jsonOf(column: string): string {
  return `(SELECT block.${column} #> '{}')`;
}

/** SQL for a column of the label with some index. */
export function labelAt(column: Label | "trace_id" | "span_id", index: string): string {
  const text = `((SELECT block.labels -> '${column}') ->> ${index})`;
  return isUuidLabel(column) ? `${text}::uuid` : `${text} COLLATE "C"`;
}

/** Whether a short column is a UUID in `telemetry_logs`. */
export function isUuidLabel(column: string): boolean {
  return column === "session_id" || column === "account_id" || column === "resource_id";
}

/** SQL for the index of the entry's label. */
export const LABEL_INDEX = `${arrayOf("label_indexes")}[at]`;

/** SQL for the distinct messages. */
export const MESSAGES = jsonOf("messages");

function traceContext(column: "trace_id" | "span_id"): string {
  const { start, length } = TRACE_CONTEXT.ids[column];
  const bytes = `substring((SELECT block.trace_contexts || '') FROM (at - 1) * ${TRACE_CONTEXT.bytes} + ${start + 1} FOR ${length})`;
  return `coalesce(encode(nullif(${bytes}, decode(repeat('00', ${length}), 'hex')), 'hex'), ${labelAt(column, LABEL_INDEX)})`;
}

const PART_CASES = Array.from({ length: PARTS }, (_, part) => `WHEN ${part} THEN ${jsonOf(`attributes_${part}`)}`);

/** SQL for each column of an entry. */
export const UNPACKED: Record<EntryColumn, string> = {
  ...(Object.fromEntries(LABELS.map((label) => [label, labelAt(label, LABEL_INDEX)])) as Record<Label, string>),
  timestamp: `block.day + (${arrayOf("millis")}[at] * 1000::float8 + coalesce(${arrayOf("micros")}[at], 0)) * INTERVAL '1 microsecond'`,
  id: `${arrayOf("ids")}[at]`,
  tenant: "block.tenant",
  source_name: "block.source_name",
  trace_id: traceContext("trace_id"),
  span_id: traceContext("span_id"),
  message: `${MESSAGES} ->> ${arrayOf("message_indexes")}[at]`,
  attributes: `CASE (at - 1) / block.part_size ${PART_CASES.join(" ")} END -> (at - 1) % block.part_size`,
};

/** SQL for a select list of some columns of an entry. */
export function unpacked(columns: readonly EntryColumn[]): string {
  return columns.map((column) => `${UNPACKED[column]} AS ${column}`).join(", ");
}
