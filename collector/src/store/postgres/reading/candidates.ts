import { micros, type Parameters, run } from "../../../database/statement.js";
import { DAY, floorTo, type Micros } from "../../../time/micros.js";
import type { TimeRange } from "../../../time/time-range.js";
import type { Selection } from "../../reader.js";
import { ALL_PARTS } from "../blocks/block.js";
import { allOf, testsService } from "../blocks/possible-parts.js";
import { BLOCK_STORAGE_COLUMNS, type BlockStorage } from "../packing/entry-sources.js";
import { compileFilter } from "./conditions.js";
import type { Snapshot } from "./snapshot.js";

const FIRST_ORDERED_BATCH = 16;
const LARGEST_BATCH = 4096;

/** A block that may hold entries of a selection, with the time range from its first entry to its last. */
export interface Candidate extends TimeRange, BlockStorage {
  readonly id: string;
  readonly day: Micros;
  readonly service: string;
  readonly entries: number;
  /** The set of its parts that may hold them. */
  readonly parts: number;
  /** Its value counts of the field that was asked for, as JSON, if it has them. */
  readonly counts: string | null;
  /** If its cells meet the needs that were named, the fields that they keep as numbers. */
  readonly numberFields: readonly string[] | null;
}

/** The attributes that a reader of cells needs, by their names in the skip index. */
export interface CellNeeds {
  readonly present: readonly string[];
  /** Those of them that must be shared values, and not per-entry numbers. */
  readonly shared: readonly string[];
}

/** The options of a search for candidates. */
export interface CandidateOptions {
  /** Gives the blocks with the newest entries first, or the oldest, in batches that start small. */
  readonly order?: "asc" | "desc";
  /** A field's name in the skip index. */
  readonly countsOf?: string;
  readonly cellsFor?: CellNeeds;
}

type Found = Omit<Candidate, "from" | "to" | "day"> & { first: string; last: string };

let cursors = 0;

/** The blocks that the skip indexes cannot rule out, in batches. No filter is probed before its batch is asked for. */
export async function* findCandidates(
  snapshot: Snapshot,
  selection: Selection,
  options: CandidateOptions = {},
): AsyncGenerator<Candidate[]> {
  const cursor = `candidates_${cursors++}`;
  await run(
    snapshot,
    (parameters) => `DECLARE ${cursor} NO SCROLL CURSOR FOR ${candidatesSql(selection, options, parameters)}`,
  );
  for (let size = options.order ? FIRST_ORDERED_BATCH : LARGEST_BATCH; ; size = Math.min(size * 2, LARGEST_BATCH)) {
    const found = await snapshot.query<Found>(`FETCH ${size} FROM ${cursor}`);
    if (found.length > 0) yield found.map(candidateOf);
    if (found.length < size) return;
  }
}

function candidateOf({ first, last, ...rest }: Found): Candidate {
  return { ...rest, day: floorTo(DAY, Number(first)), from: Number(first), to: Number(last) + 1 };
}

function candidatesSql(selection: Selection, options: CandidateOptions, parameters: Parameters): string {
  const { order, countsOf, cellsFor } = options;
  const { from, to, conditions } = selection;
  const ofService = compileFilter({ ...selection, conditions: conditions.filter(testsService) }, parameters);
  const parts =
    allOf(
      conditions.filter((condition) => !testsService(condition)),
      parameters,
    ) ?? ALL_PARTS;
  const orderings = { asc: "ORDER BY first_time", desc: "ORDER BY last_time DESC" };
  const counts = countsOf === undefined ? "NULL" : `(value_counts -> ${parameters.bind(countsOf)}::text)::text`;
  const meetsNeeds = cellsFor
    ? `NOT (left_out_fields && ${parameters.list(cellsFor.present, "text")} OR number_fields && ${parameters.list(cellsFor.shared, "text")})`
    : "false";
  const end = parameters.time(to);
  // Each OFFSET is an optimisation fence: the blocks are sorted before any is probed, and each is probed once.
  return `
    SELECT id, ${micros("first_time")} AS first, ${micros("last_time")} AS last, source_name AS service,
      ${BLOCK_STORAGE_COLUMNS}, entries, parts, ${counts} AS counts,
      CASE WHEN ${meetsNeeds} THEN number_fields END AS "numberFields"
    FROM (
      SELECT *, ${parts} AS parts FROM (
        SELECT * FROM telemetry_blocks
        WHERE day >= ${parameters.time(floorTo(DAY, from))} AND day < ${end}
          AND last_time >= ${parameters.time(from)} AND first_time < ${end} AND ${ofService}
        ${order ? orderings[order] : ""} OFFSET 0
      ) in_range OFFSET 0
    ) probed WHERE parts <> 0`;
}
