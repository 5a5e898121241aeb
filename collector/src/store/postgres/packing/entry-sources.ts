// Decides where each block's entries are read from: the block itself, or the table of rows. This goes block by block,
// because one snapshot has both kinds while `--pack off` is taking effect.

import { run } from "../../../database/statement.js";
import type { Micros } from "../../../time/micros.js";
import { overlapsAny, type TimeRange } from "../../../time/time-range.js";
import type { EntryColumn } from "../../tables.js";
import { LABELS } from "../blocks/block.js";
import { blocksOf } from "../blocks/select-blocks.js";
import type { Candidate } from "../reading/candidates.js";
import type { RowLocations } from "../reading/row-locations.js";
import type { Snapshot } from "../reading/snapshot.js";

// Looking a row up by its time costs about as much as scanning eight. So it pays only for a few quiet services, or few
// rows.
const MAX_SPARSE_SERVICES = 4;
const FEW_ENTRIES = 8192;
const MAX_INSTANTS = 100_000;

/** The columns that a block with dictionaries has, packed or not. */
const DICTIONARY_COLUMNS: readonly EntryColumn[] = ["timestamp", "source_name", "message", ...LABELS];

/** How a block keeps its entries. Only this file looks at these. */
export interface BlockStorage {
  readonly packed: boolean;
  /** Whether its rows are so spread out that they are found faster by their exact times than by their range. */
  readonly sparse: boolean;
  /** Whether it has its entries' labels and messages, as every packed block does. */
  readonly hasDictionaries: boolean;
  /** As in the table, with commas between. Null for a packed block. */
  readonly partStarts: string | null;
}

/** SQL for the {@link BlockStorage} of a row of `telemetry_blocks`. */
export const BLOCK_STORAGE_COLUMNS = `packed, sparse, messages IS NOT NULL AS "hasDictionaries",
  CASE WHEN NOT packed THEN array_to_string(part_starts, ',') END AS "partStarts"`;

/** SQL for how many rows a row of `telemetry_blocks` describes, and for the length of their text. */
export const ROWS_OF_BLOCK = {
  count: "CASE WHEN packed THEN 0 ELSE entries::bigint END",
  characters: "CASE WHEN packed THEN 0 ELSE characters END",
};

/** Where to read the entries of some blocks. */
export interface EntrySources {
  /** The blocks that have all the wanted columns themselves. */
  readonly blocks: readonly Candidate[];
  /** The rows of the other blocks. */
  readonly rows: RowLocations;
}

/** Finds where to read some columns of the candidates' entries. */
export async function sourcesOf(
  snapshot: Snapshot,
  candidates: readonly Candidate[],
  columns: readonly EntryColumn[],
): Promise<EntrySources> {
  const fitsDictionaries = columns.every((column) => DICTIONARY_COLUMNS.includes(column));
  const hasColumns = (candidate: Candidate) =>
    candidate.packed || (fitsDictionaries && candidate.hasDictionaries && isCurrent(snapshot, candidate));
  const others = candidates.filter((candidate) => !hasColumns(candidate));
  return { blocks: candidates.filter(hasColumns), rows: await locateRows(snapshot, others) };
}

/**
 * Whether a block still describes all of its service's entries in its time range. One that is not packed is stale once
 * a row there has changed.
 */
export function isCurrent(snapshot: Snapshot, candidate: Candidate): boolean {
  return candidate.packed || !overlapsAny(snapshot.unsealed.ranges, candidate);
}

/** Those of some blocks whose entries are also rows. */
export function blocksWithRows(blocks: readonly Candidate[]): Candidate[] {
  return blocks.filter(({ packed }) => !packed);
}

/** Where the rows of some candidates' parts lie. */
async function locateRows(snapshot: Snapshot, candidates: readonly Candidate[]): Promise<RowLocations> {
  const sparse = candidates.filter((candidate) => candidate.sparse);
  const byInstant = new Set(paysToLookUp(sparse) ? sparse : []);
  return {
    ranges: candidates.filter((candidate) => !byInstant.has(candidate)).flatMap(rangesOfParts),
    exactTimes: byInstant.size > 0 ? await instantsOf(snapshot, sparse) : [],
    services: [...new Set(candidates.map(({ service }) => service))],
  };
}

function paysToLookUp(sparse: readonly Candidate[]): boolean {
  const entries = sparse.reduce((sum, candidate) => sum + candidate.entries, 0);
  const services = new Set(sparse.map(({ service }) => service));
  return entries <= (services.size <= MAX_SPARSE_SERVICES ? MAX_INSTANTS : FEW_ENTRIES);
}

/** A part ends in the millisecond in which the next begins, at the latest. */
function rangesOfParts({ day, to, parts, partStarts }: Candidate): TimeRange[] {
  const starts = (partStarts ?? "").split(",").map((millis) => day + Number(millis) * 1000);
  return starts
    .map((from, part) => ({ from, to: Math.min((starts[part + 1] ?? to) + 1000, to) }))
    .filter((_, part) => (parts >> part) & 1);
}

async function instantsOf(snapshot: Snapshot, candidates: readonly Candidate[]): Promise<Micros[]> {
  const found = await run<{ id: string; parts: number; part_size: number; millis: string; micros: string | null }>(
    snapshot,
    (parameters) => `
      SELECT id, parts, part_size, array_to_string(millis, ',') AS millis, array_to_string(micros, ',') AS micros
      FROM ${blocksOf(candidates, parameters)} block`,
  );
  const days = new Map(candidates.map(({ id, day }) => [id, day]));
  return found.flatMap((block) => {
    const day = days.get(block.id) ?? 0;
    const micros = block.micros?.split(",") ?? [];
    return block.millis
      .split(",")
      .map((millis, index) => day + Number(millis) * 1000 + Number(micros[index] ?? 0))
      .filter((_, index) => (block.parts >> Math.floor(index / block.part_size)) & 1);
  });
}
