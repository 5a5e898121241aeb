// Reads the entries of packed blocks. Each condition is tested where that costs least:
//   on the message    once for each distinct message, whose postings then give the entries
//   on labels         once for each distinct label, and each entry looks up its label's result
//   on anything else  on each entry that is left, within the parts that may match
// All three use the SQL that tests rows, so a condition means the same for both.

import type { Parameters } from "../../../database/statement.js";
import { type Condition, type Field, fieldsOf } from "../../condition.js";
import type { Position, Selection } from "../../reader.js";
import type { EntryColumn } from "../../tables.js";
import { LABELS, PARTS } from "../blocks/block.js";
import { testsService } from "../blocks/possible-parts.js";
import { blocksOf } from "../blocks/select-blocks.js";
import { arrayOf, LABEL_INDEX, labelAt, MESSAGES, UNPACKED, unpacked } from "../blocks/unpack.js";
import type { Candidate } from "./candidates.js";
import { compile } from "./conditions.js";

/** Asks for only the first entries, in an order. */
export interface Paging {
  readonly order: "asc" | "desc";
  readonly limit: number;
  readonly after?: Position | undefined;
}

/** The column that holds a field. */
export function columnOf(field: Field | "timestamp" | "id"): EntryColumn {
  if (typeof field === "string") return field;
  return field.of === "resource" ? "resource_id" : "attributes";
}

/** SQL for whether an entry lies beyond a page's cursor. */
export function beyondCursor(paging: Paging | undefined, parameters: Parameters): string {
  if (!paging?.after) return "true";
  const key = `(${parameters.time(paging.after.timestamp)}, ${parameters.bind(paging.after.id)}::uuid)`;
  return `(timestamp, id) ${paging.order === "asc" ? ">" : "<"} ${key}`;
}

/**
 * SQL for some columns of the entries of a selection, in candidates that are packed.
 * With `paging` it gives each block's first few, and each has its position too, as `block_id` and `at`.
 */
export function selectPacked(
  candidates: readonly Candidate[],
  selection: Selection,
  columns: readonly EntryColumn[],
  parameters: Parameters,
  paging?: Paging,
): string {
  const { onMessage, onLabels, onEntry } = groupByTarget(selection.conditions);
  const allHold = (conditions: Condition[]) => compile({ kind: "and", conditions }, parameters);
  const range = { from: parameters.time(selection.from), to: parameters.time(selection.to) };
  const order = paging?.order ?? "asc";

  const positions =
    onMessage.length > 0 ? positionsOfMessages(allHold(onMessage), paging?.order) : positionsInRange(range, order);
  const inRange = `
    ((block.first_time >= ${range.from} AND block.last_time < ${range.to})
      OR (${UNPACKED.timestamp} >= ${range.from} AND ${UNPACKED.timestamp} < ${range.to}))`;
  const hasLabel = onLabels.length > 0 ? `${labelMatches(allHold(onLabels))}[${LABEL_INDEX} + 1]` : "true";
  const tested = new Set(onEntry.flatMap(fieldsOf).map(columnOf));
  if (paging?.after) tested.add("timestamp").add("id");
  const outputs = columns.map((column) => (tested.has(column) ? column : unpacked([column])));
  // A tested column is unpacked once for an entry, however often the conditions name it. The other columns are
  // unpacked only for the entries that pass. unpack.ts says why each subquery ends in an OFFSET.
  return `
    SELECT entry.* FROM ${blocksOf(candidates, parameters)} block, LATERAL (
      SELECT ${[...(paging ? ["block.id AS block_id", "at"] : []), ...outputs].join(", ")} FROM (
        SELECT ${["at", ...Array.from(tested, (column) => unpacked([column]))].join(", ")}
        FROM (${positions} OFFSET 0) positions WHERE ${hasLabel} AND ${inRange} OFFSET 0
      ) tested
      WHERE ${onEntry.length > 0 ? allHold(onEntry) : "true"} AND ${beyondCursor(paging, parameters)}
      ${paging ? `LIMIT ${paging.limit}` : "OFFSET 0"}
    ) entry`;
}

/** Groups conditions by what they test. Those on the service are left out, since `findCandidates` applied them. */
function groupByTarget(conditions: readonly Condition[]) {
  const onMessage: Condition[] = [];
  const onLabels: Condition[] = [];
  const onEntry: Condition[] = [];
  for (const condition of conditions.filter((each) => !testsService(each))) {
    const columns = fieldsOf(condition).map(columnOf);
    if (columns.every((column) => column === "message")) onMessage.push(condition);
    else if (columns.every((column) => LABELS.some((label) => label === column))) onLabels.push(condition);
    else onEntry.push(condition);
  }
  return { onMessage, onLabels, onEntry };
}

/** SQL for the positions in the parts that may match, in order, and within a range to the millisecond. */
function positionsInRange(range: { from: string; to: string }, order: "asc" | "desc"): string {
  const entriesUpTo = (millis: string) => `width_bucket(${millis}, ${arrayOf("millis")})`;
  const millisOf = (time: string) => `floor(extract(epoch FROM ${time} - block.day) * 1000)::int`;
  const first = `greatest(part * block.part_size + 1,
    CASE WHEN block.first_time < ${range.from} THEN ${entriesUpTo(`${millisOf(range.from)} - 1`)} + 1 END)`;
  const last = `least((part + 1) * block.part_size, block.entries,
    CASE WHEN block.last_time >= ${range.to} THEN ${entriesUpTo(millisOf(range.to))} END)`;
  const series = (low: string | number, high: string | number) =>
    order === "asc" ? `generate_series(${low}, ${high})` : `generate_series(${high}, ${low}, -1)`;
  return `SELECT ${series(first, last)} AS at FROM ${series(0, PARTS - 1)} part WHERE (block.parts >> part) & 1 = 1`;
}

/** SQL for the positions of the messages that pass a test, in the parts that may match. */
function positionsOfMessages(test: string, order: "asc" | "desc" | undefined): string {
  const starts = arrayOf("posting_starts");
  return `
    SELECT at::int FROM (
      SELECT unnest(${arrayOf("postings")}[${starts}[number + 1] : ${starts}[number + 2] - 1]) AS at
      FROM (
        SELECT number, ${MESSAGES} ->> number AS message
        FROM (SELECT generate_series(0, cardinality(block.posting_starts) - 2) AS number) numbers OFFSET 0
      ) dictionary WHERE ${test}
    ) posted WHERE (block.parts >> (at - 1) / block.part_size) & 1 = 1 ${order ? `ORDER BY 1 ${order}` : ""}`;
}

/** SQL for an array that says of each label whether it passes a test. */
function labelMatches(test: string): string {
  return `(ARRAY(
    SELECT (${test}) IS TRUE FROM (
      SELECT number, ${LABELS.map((label) => `${labelAt(label, "number")} AS ${label}`).join(", ")}
      FROM generate_series(0, jsonb_array_length(block.labels -> 'level') - 1) number
    ) dictionary ORDER BY number
  ))`;
}
