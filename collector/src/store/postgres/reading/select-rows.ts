import type { Parameters } from "../../../database/statement.js";
import { DAY, toIso } from "../../../time/micros.js";
import { clipRanges, mergeRanges, overlapsAny, type TimeRange } from "../../../time/time-range.js";
import type { Selection } from "../../reader.js";
import type { EntryColumn } from "../../tables.js";
import type { Candidate } from "./candidates.js";
import { compile, compileFilter } from "./conditions.js";
import type { RowPlaces } from "./row-locations.js";
import { beyondCursor, type Paging } from "./select-packed.js";
import type { Snapshot } from "./snapshot.js";

// Stretches that fill more of their span than this are read in one scan, gaps and all, which can run in parallel.
const DENSE_SHARE = 0.4;
const QUERY_SPAN = 32 * DAY;

/** Which rows to select, and what of them. */
export interface RowsRequest {
  readonly selection: Selection;
  readonly places: RowPlaces;
  readonly columns: readonly EntryColumn[];
  /** Leaves out the rows of these blocks. */
  readonly except?: readonly Candidate[];
  readonly paging?: Paging;
}

/**
 * SQL queries that together give the rows of a selection at some places, and perhaps others of its rows, each once.
 * With `paging`, they give at least the first of those.
 */
export function selectRows(snapshot: Snapshot, request: RowsRequest, parameters: Parameters): string[] {
  const { selection, places, columns, paging, except = [] } = request;
  const { services } = places;
  const stretches = scannedRanges(places, selection);
  const instants = clipRanges(
    places.instants.map((time) => ({ from: time, to: time + 1 })),
    selection,
  )
    .filter((instant) => !overlapsAny(stretches, instant))
    .sort((a, b) => a.from - b.from);
  if (stretches.length === 0 && instants.length === 0) return [];

  const ofServices = services ? `source_name = ANY (${parameters.list(services, "text")})` : "true";
  const filter = `${compileFilter(selection, parameters)} AND ${beyondCursor(paging, parameters)}`;
  const select = ({ from, to }: TimeRange, where: string) => {
    const excepted = except.filter(
      (block) => block.from < to && block.to > from && (services?.includes(block.service) ?? true),
    );
    // The cheapest tests come first.
    const tests = [
      where,
      ofServices,
      compile({ kind: "during", from, to }, parameters),
      filter,
      notSummarisedBy(excepted, parameters),
    ];
    const first = paging ? `ORDER BY timestamp ${paging.order}, id ${paging.order} LIMIT ${paging.limit}` : "";
    return `SELECT ${columns.join(", ")} FROM ${snapshot.layout.rowsTable} WHERE ${tests.join(" AND ")} ${first}`;
  };
  const selectRanges = (near: readonly TimeRange[]) => {
    if (near.length === 1) return select(spanOf(near), "true");
    const starts = parameters.times(near.map(({ from }) => from));
    const ends = parameters.times(near.map(({ to }) => to));
    const each = select(spanOf(near), "timestamp >= stretch_start AND timestamp < stretch_end");
    return `SELECT found.* FROM unnest(${starts}, ${ends}) stretch (stretch_start, stretch_end), LATERAL (${each} OFFSET 0) found`;
  };
  const selectInstants = (near: readonly TimeRange[]) =>
    select(spanOf(near), `timestamp = ANY (${parameters.times(near.map(({ from }) => from))})`);
  return [...nearOneAnother(stretches).map(selectRanges), ...nearOneAnother(instants).map(selectInstants)];
}

/**
 * Divides stretches that are in order among queries. One is planned for every day from its first stretch to its last,
 * and on TimescaleDB it tests each of those days for each stretch.
 */
function nearOneAnother(stretches: readonly TimeRange[]): TimeRange[][] {
  const groups: TimeRange[][] = [];
  for (const stretch of stretches) {
    const group = groups.at(-1);
    if (group && stretch.from - spanOf(group).from < QUERY_SPAN) group.push(stretch);
    else groups.push([stretch]);
  }
  return groups;
}

function scannedRanges(places: RowPlaces, range: TimeRange): TimeRange[] {
  const stretches = mergeRanges(clipRanges(places.stretches, range));
  if (stretches.length === 0) return [];
  const span = spanOf(stretches);
  const filled = stretches.reduce((sum, { from, to }) => sum + to - from, 0);
  return filled > (span.to - span.from) * DENSE_SHARE ? [span] : stretches;
}

/** From the first to the last of some stretches that are in order. */
function spanOf(stretches: readonly TimeRange[]): TimeRange {
  return { from: stretches[0]?.from ?? 0, to: stretches.at(-1)?.to ?? 0 };
}

/** SQL for whether a row is in none of some summaries. Those of one service never share a time. */
function notSummarisedBy(blocks: readonly Candidate[], parameters: Parameters): string {
  if (blocks.length === 0) return "true";
  const byService = new Map<string, TimeRange[]>(blocks.map(({ service }) => [service, []]));
  for (const block of blocks) byService.get(block.service)?.push(block);
  const multiranges = Array.from(byService.values(), (stretches) => {
    const ranges = stretches.map(({ from, to }) => `[${toIso(from)},${toIso(to)})`);
    return `{${ranges.join()}}`;
  });
  const services = parameters.list([...byService.keys()], "text");
  return `NOT EXISTS (
    SELECT FROM unnest(${services}, ${parameters.list(multiranges, "tstzmultirange")}) summary (service, times)
    WHERE service = source_name AND timestamp <@ times)`;
}
