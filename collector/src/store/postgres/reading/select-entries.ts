import type { Parameters } from "../../../database/statement.js";
import { fieldsOf } from "../../condition.js";
import type { Selection } from "../../reader.js";
import type { EntryColumn } from "../../tables.js";
import { blocksWithRows, sourcesOf } from "../packing/entry-sources.js";
import { type Candidate, findCandidates } from "./candidates.js";
import { joinLocations, type RowLocations, unsealedLocations } from "./row-locations.js";
import { columnOf, selectPacked } from "./select-packed.js";
import { selectRows } from "./select-rows.js";
import type { Snapshot } from "./snapshot.js";

/** Which columns to read, of which entries. */
export interface Reading {
  readonly selection: Selection;
  readonly columns: readonly EntryColumn[];
}

/** A reading, and where its entries may be. */
export interface Located extends Reading {
  /** The blocks from which entries are read. */
  readonly blocks: readonly Candidate[];
  readonly rows: RowLocations;
  /** The blocks whose rows must not be read, because the block itself supplies their entries or counts. */
  readonly covered: readonly Candidate[];
}

/** Whether a selection's entries are all rows, and no skip index could help to find them. */
export function canScanRowsOnly({ layout }: Snapshot, { conditions }: Selection): boolean {
  return !layout.needsBlocks(conditions);
}

/** Every row of a selection's range. */
export function wholeRange(selection: Selection): RowLocations {
  return { ranges: [selection], exactTimes: [], services: undefined };
}

/** Finds where the entries of a reading may be. */
export async function locate(snapshot: Snapshot, reading: Reading): Promise<Located> {
  const { selection } = reading;
  if (canScanRowsOnly(snapshot, selection)) return { ...reading, blocks: [], rows: wholeRange(selection), covered: [] };
  const candidates: Candidate[] = [];
  for await (const batch of findCandidates(snapshot, selection)) candidates.push(...batch);
  return locateIn(snapshot, reading, candidates);
}

/** The same within some candidates, and among the unsealed rows. */
export async function locateIn(
  snapshot: Snapshot,
  reading: Reading,
  candidates: readonly Candidate[],
): Promise<Located> {
  const needed = [...reading.columns, ...reading.selection.conditions.flatMap(fieldsOf).map(columnOf)];
  const { blocks, rows } = await sourcesOf(snapshot, candidates, needed);
  return { ...reading, blocks, rows: joinLocations(unsealedLocations(snapshot), rows), covered: blocks };
}

/** SQL for a subquery with the entries that have been located, in no order. */
export function selectEntries(snapshot: Snapshot, located: Located, parameters: Parameters): string {
  const { selection, blocks, rows, covered } = located;
  const columns = [...new Set(located.columns)];
  const queries = selectRows(
    snapshot,
    { selection, locations: rows, columns, except: blocksWithRows(covered) },
    parameters,
  );
  if (blocks.length > 0) queries.push(selectPacked(blocks, selection, columns, parameters));
  if (queries.length === 0) queries.push(`SELECT ${columns.join(", ")} FROM ${snapshot.layout.rowsTable} WHERE false`);
  return `(${queries.map((query) => `(${query})`).join(" UNION ALL ")})`;
}
