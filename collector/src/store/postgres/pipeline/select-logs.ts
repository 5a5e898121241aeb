// Reads a pipeline's inputs from wherever that costs least: whole hours from the rollups, whole blocks from their
// value counts or their cells, and the rest from the entries.

import type { Parameters } from "../../../database/statement.js";
import { ceilTo, floorTo, HOUR } from "../../../time/micros.js";
import type { TimeRange } from "../../../time/time-range.js";
import { fieldsOf, isInRollups } from "../../condition.js";
import { fieldsOfInput, type Input, type Plan } from "../../pipeline/plan.js";
import type { Horizons } from "../../retention.js";
import { indexedName } from "../blocks/block.js";
import { isCurrent } from "../packing/entry-sources.js";
import { type Candidate, findCandidates } from "../reading/candidates.js";
import { compileFilter } from "../reading/conditions.js";
import { type Located, locate, locateIn, type Reading, selectEntries } from "../reading/select-entries.js";
import { columnOf } from "../reading/select-packed.js";
import type { Snapshot } from "../reading/snapshot.js";
import { inputsSql } from "./inputs.js";
import { cellNeedsOf, selectCells } from "./select-cells.js";
import { CountedValues } from "./select-counts.js";

/** SQL queries that together give a plan's inputs and `n`. */
export async function selectLogs(
  snapshot: Snapshot,
  plan: Plan,
  horizons: Horizons,
  parameters: Parameters,
): Promise<string[]> {
  const { selection } = plan;
  const hours = rolledUpHours(plan, horizons);
  if (!hours) return selectStored(snapshot, plan, parameters);
  const queries = [selectRollups(plan, hours, parameters)];
  for (const edge of [
    { from: selection.from, to: hours.from },
    { from: hours.to, to: selection.to },
  ]) {
    if (edge.from < edge.to)
      queries.push(...(await selectStored(snapshot, { ...plan, selection: { ...selection, ...edge } }, parameters)));
  }
  return queries;
}

/** The rollups also count entries that have expired, so they stand in only where none has. */
function rolledUpHours({ selection, inputs }: Plan, horizons: Horizons): TimeRange | undefined {
  const fits = (input: Input) =>
    input.kind === "bucket"
      ? input.starts.every((start) => start % HOUR === 0)
      : fieldsOfInput(input).every(isInRollups);
  if (!Object.values(inputs).every(fits) || !selection.conditions.flatMap(fieldsOf).every(isInRollups))
    return undefined;
  const from = ceilTo(HOUR, Math.max(selection.from, horizons.rows, horizons.hourly));
  const to = floorTo(HOUR, selection.to);
  return from < to ? { from, to } : undefined;
}

function selectRollups({ selection, inputs }: Plan, hours: TimeRange, parameters: Parameters): string {
  const fields = [...selection.conditions.flatMap(fieldsOf), ...Object.values(inputs).flatMap(fieldsOfInput)];
  return `
    SELECT ${inputsSql(inputs, "log_count", parameters)} FROM (
      SELECT *, period_start AS timestamp FROM telemetry_counts_${fields.includes("component") ? "hourly" : "totals"}
      WHERE period_start >= ${parameters.time(hours.from)} AND period_start < ${parameters.time(hours.to)}
        AND ${compileFilter(selection, parameters)}
    ) rollups`;
}

async function selectStored(snapshot: Snapshot, plan: Plan, parameters: Parameters): Promise<string[]> {
  const columns = Object.values(plan.inputs).flatMap(fieldsOfInput).map(columnOf);
  const reading: Reading = { selection: plan.selection, columns: columns.length > 0 ? columns : ["source_name"] };
  const selectRest = (located: Located) =>
    `SELECT ${inputsSql(plan.inputs, "1", parameters)} FROM ${selectEntries(snapshot, located, parameters)} entries`;
  const cellsFor = cellNeedsOf(plan);
  if (!cellsFor) return [selectRest(await locate(snapshot, reading))];

  const { from, to } = plan.selection;
  const counts = CountedValues.of(plan);
  const countsOf = counts && indexedName(counts.field);
  const counted: Candidate[] = [];
  const withCells: Candidate[] = [];
  const others: Candidate[] = [];
  for await (const batch of findCandidates(snapshot, plan.selection, { cellsFor, countsOf })) {
    for (const block of batch) {
      const isWhole = block.from >= from && block.to <= to && isCurrent(snapshot, block);
      if (isWhole && counts?.add(block)) counted.push(block);
      else if (isWhole && block.numberFields !== null) withCells.push(block);
      else others.push(block);
    }
  }
  const located = await locateIn(snapshot, reading, others);
  const queries = [selectRest({ ...located, covered: [...located.covered, ...counted, ...withCells] })];
  if (counts) queries.push(counts.select(parameters));
  if (withCells.length > 0) queries.push(selectCells(withCells, plan, parameters));
  return queries;
}
