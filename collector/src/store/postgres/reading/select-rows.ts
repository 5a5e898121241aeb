import type { Parameters } from "../../../database/statement.js";
import { DAY, toIso } from "../../../time/micros.js";
import { clipRanges, mergeRanges, overlapsAny, type TimeRange } from "../../../time/time-range.js";
import type { Selection } from "../../reader.js";
import type { EntryColumn } from "../../tables.js";
import type { Candidate } from "./candidates.js";
import { compile, compileFilter } from "./conditions.js";
import type { RowLocations } from "./row-locations.js";
import { beyondCursor, type Paging } from "./select-packed.js";
import type { Snapshot } from "./snapshot.js";

// Ranges that fill more than this share of their extent are read in one scan, gaps included, which can run in parallel.
const DENSE_SHARE = 0.4;
const MAX_QUERY_EXTENT = 32 * DAY;

/** Which rows to select, and what of them. */
export interface RowsRequest {
  readonly selection: Selection;
  readonly locations: RowLocations;
  readonly columns: readonly EntryColumn[];
  /** Leaves out the rows of these blocks. */
  readonly except?: readonly Candidate[];
  readonly paging?: Paging;
}

/**
 * SQL queries that together return the rows of a selection at some locations. They may also return matching rows
 * from elsewhere, but no row twice. With `paging`, they return at least the first page of those.
 */
export function selectRows(snapshot: Snapshot, request: RowsRequest, parameters: Parameters): string[] {
  const { selection, locations, columns, paging, except = [] } = request;
  const { services } = locations;
  const ranges = scannedRanges(locations, selection);
  const exactTimes = clipRanges(
    locations.exactTimes.map((time) => ({ from: time, to: time + 1 })),
    selection,
  )
    .filter((instant) => !overlapsAny(ranges, instant))
    .sort((a, b) => a.from - b.from);
  if (ranges.length === 0 && exactTimes.length === 0) return [];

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
      notCoveredBy(excepted, parameters),
    ];
    const first = paging ? `ORDER BY timestamp ${paging.order}, id ${paging.order} LIMIT ${paging.limit}` : "";
    return `SELECT ${columns.join(", ")} FROM ${snapshot.layout.rowsTable} WHERE ${tests.join(" AND ")} ${first}`;
  };
  const selectRanges = (near: readonly TimeRange[]) => {
    if (near.length === 1) return select(extentOf(near), "true");
    const starts = parameters.times(near.map(({ from }) => from));
    const ends = parameters.times(near.map(({ to }) => to));
    const each = select(extentOf(near), "timestamp >= range_start AND timestamp < range_end");
    return `SELECT found.* FROM unnest(${starts}, ${ends}) ranges (range_start, range_end), LATERAL (${each} OFFSET 0) found`;
  };
  const selectInstants = (near: readonly TimeRange[]) =>
    select(extentOf(near), `timestamp = ANY (${parameters.times(near.map(({ from }) => from))})`);
  return [...groupNearby(ranges).map(selectRanges), ...groupNearby(exactTimes).map(selectInstants)];
}

/**
 * Groups sorted ranges into queries. A query is planned for every day from its first range to its last, and on
 * TimescaleDB it tests each of those days for each range.
 */
function groupNearby(ranges: readonly TimeRange[]): TimeRange[][] {
  const groups: TimeRange[][] = [];
  for (const range of ranges) {
    const group = groups.at(-1);
    if (group && range.from - extentOf(group).from < MAX_QUERY_EXTENT) group.push(range);
    else groups.push([range]);
  }
  return groups;
}

function scannedRanges(locations: RowLocations, range: TimeRange): TimeRange[] {
  const ranges = mergeRanges(clipRanges(locations.ranges, range));
  if (ranges.length === 0) return [];
  const extent = extentOf(ranges);
  const filled = ranges.reduce((sum, { from, to }) => sum + to - from, 0);
  return filled > (extent.to - extent.from) * DENSE_SHARE ? [extent] : ranges;
}

/** From the first to the last of some time ranges that are in order. */
function extentOf(ranges: readonly TimeRange[]): TimeRange {
  return { from: ranges[0]?.from ?? 0, to: ranges.at(-1)?.to ?? 0 };
}

/** SQL for whether a row lies in none of some blocks. The blocks of one service never overlap in time. */
function notCoveredBy(blocks: readonly Candidate[], parameters: Parameters): string {
  if (blocks.length === 0) return "true";
  const byService = new Map<string, TimeRange[]>(blocks.map(({ service }) => [service, []]));
  for (const block of blocks) byService.get(block.service)?.push(block);
  const multiranges = Array.from(byService.values(), (ranges) => {
    const literals = ranges.map(({ from, to }) => `[${toIso(from)},${toIso(to)})`);
    return `{${literals.join()}}`;
  });
  const services = parameters.list([...byService.keys()], "text");
  return `NOT EXISTS (
    SELECT FROM unnest(${services}, ${parameters.list(multiranges, "tstzmultirange")}) covered (service, times)
    WHERE service = source_name AND timestamp <@ times)`;
}
