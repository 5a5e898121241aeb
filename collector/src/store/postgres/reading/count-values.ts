import { micros, run } from "../../../database/statement.js";
import type { TimeRange } from "../../../time/time-range.js";
import type { Condition } from "../../condition.js";
import type { ValueCount, ValuesRequest } from "../../reader.js";
import { indexedName } from "../blocks/block.js";
import { testsService } from "../blocks/possible-parts.js";
import type { ValueCounts } from "../blocks/skip-index.js";
import { isCurrent } from "../packing/entry-sources.js";
import { textOf } from "./attributes.js";
import { type Candidate, findCandidates } from "./candidates.js";
import { canScanRowsOnly, type Located, locate, locateIn, selectEntries } from "./select-entries.js";
import { columnOf } from "./select-packed.js";
import type { Snapshot } from "./snapshot.js";

/** Counts entries by a field's value, most frequent first. */
export function countValues(snapshot: Snapshot, request: ValuesRequest): Promise<ValueCount[]> {
  return request.newest ? countNewest(snapshot, request, request.newest) : countAll(snapshot, request);
}

/** `counted` is SQL for rows of a `value` and its count `n`. A value may have several. */
function topValues(counted: string, { maxLength, limit }: ValuesRequest): string {
  return `
    SELECT left(value, ${maxLength}) COLLATE "C" AS value, sum(n)::float8 AS count FROM (${counted}) counted
    WHERE value IS NOT NULL GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT ${limit}`;
}

/** Adds up the value counts of the blocks that lie wholly within the selection, and reads the entries of the others. */
async function countAll(snapshot: Snapshot, request: ValuesRequest): Promise<ValueCount[]> {
  const { field, conditions } = request;
  const hasField: Condition = { kind: "prefix", column: field, prefix: "" };
  const withField = { ...request, conditions: field === "source_name" ? conditions : [...conditions, hasField] };
  const countsOf = conditions.every(testsService) ? indexedName(field) : undefined;
  const totals = new Map<string, number>();
  const counted: Candidate[] = [];
  const uncounted: Candidate[] = [];
  for await (const batch of findCandidates(snapshot, withField, { countsOf })) {
    for (const candidate of batch) {
      const counts = exactCounts(snapshot, request, candidate);
      (counts ? counted : uncounted).push(candidate);
      for (const [value, count] of Object.entries(counts ?? {})) totals.set(value, (totals.get(value) ?? 0) + count);
    }
  }

  const column = columnOf(field);
  const located = await locateIn(snapshot, { selection: request, columns: [column] }, uncounted);
  const entries = { ...located, covered: [...located.covered, ...counted] };
  return run(snapshot, (parameters) => {
    const text = textOf(field, parameters);
    const fromEntries = `SELECT ${text} AS value, 1 AS n FROM ${selectEntries(snapshot, entries, parameters)} entries`;
    if (totals.size === 0) return topValues(fromEntries, request);
    // For a field of the resource, the blocks count resources.
    const ofResource = column === "resource_id";
    const values = parameters.list([...totals.keys()], ofResource ? "uuid" : "text");
    const counts = parameters.list([...totals.values()], "bigint");
    const fromStatistics = ofResource
      ? `SELECT ${text}, n FROM unnest(${values}, ${counts}) totals (resource_id, n)`
      : `SELECT * FROM unnest(${values}, ${counts}) totals (value, n)`;
    return topValues(`${fromEntries} UNION ALL ${fromStatistics}`, request);
  });
}

/** A block's value counts, if all its entries are selected and none of its rows can have changed. */
function exactCounts(snapshot: Snapshot, range: TimeRange, candidate: Candidate): Record<string, number> | undefined {
  if (candidate.counts === null || candidate.from < range.from || candidate.to > range.to) return undefined;
  return isCurrent(snapshot, candidate) ? (JSON.parse(candidate.counts) as ValueCounts).values : undefined;
}

async function countNewest(snapshot: Snapshot, request: ValuesRequest, newest: number): Promise<ValueCount[]> {
  const located = await locateNewest(snapshot, request, newest);
  return run(snapshot, (parameters) => {
    const entries = selectEntries(snapshot, located, parameters);
    return topValues(
      `SELECT ${textOf(request.field, parameters)} AS value, 1 AS n FROM ${entries} entries ORDER BY timestamp DESC LIMIT ${newest}`,
      request,
    );
  });
}

/** Goes back through the blocks until it has enough entries, and cuts the range off at the oldest that is wanted. */
async function locateNewest(snapshot: Snapshot, selection: ValuesRequest, newest: number): Promise<Located> {
  const columns = [columnOf(selection.field), "timestamp"] as const;
  if (canScanRowsOnly(snapshot, selection)) return locate(snapshot, { selection, columns });
  const candidates: Candidate[] = [];
  const locateFrom = (from: number) =>
    locateIn(
      snapshot,
      { selection: { ...selection, from }, columns },
      candidates.filter(({ to }) => to > from),
    );
  for await (const batch of findCandidates(snapshot, selection, { order: "desc" })) {
    candidates.push(...batch);
    if (candidates.reduce((sum, { entries }) => sum + entries, 0) < newest) continue;
    // The blocks that are still to come end no later than this batch's last.
    const located = await locateFrom(Math.max(batch.at(-1)?.to ?? 0, selection.from));
    const [oldest] = await run<{ time: string }>(
      snapshot,
      (parameters) => `
        SELECT ${micros("timestamp")} AS time FROM (
          SELECT timestamp FROM ${selectEntries(snapshot, { ...located, columns: ["timestamp"] }, parameters)} entries
          ORDER BY timestamp DESC OFFSET ${newest - 1} LIMIT 1
        ) oldest`,
    );
    if (oldest) return locateFrom(Number(oldest.time));
  }
  return locateFrom(selection.from);
}
