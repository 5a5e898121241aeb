// Sealing either packs entries into their blocks and deletes the rows, or keeps the rows and only indexes them. Only
// this folder knows which. Other code asks a `Layout` for what it needs, and read-layout.ts chooses the layout.

import type { Session } from "../../../database/database.js";
import type { Parameters } from "../../../database/statement.js";
import type { Micros } from "../../../time/micros.js";
import type { TimeRange } from "../../../time/time-range.js";
import type { Condition } from "../../condition.js";
import type { DiskTotals } from "../../disk-usage.js";
import type { BlockEntry } from "../blocks/block.js";
import type { EntryColumns } from "../sealing/build-block.js";
import type { ServicePlan } from "../sealing/plan.js";
import type { Window } from "../sealing/window.js";
import type { WindowSql } from "../sealing/window-entries.js";

/** How a database keeps its entries at one moment. Any collector can change that, so read it in each transaction. */
export interface Layout {
  /** The table that holds the rows, with its schema and quoted for SQL. */
  readonly rowsTable: string;
  readonly sealing: SealingRules;
  /**
   * Whether a read with these conditions should look at the blocks. If not, a scan of the rows is complete and as fast.
   */
  needsBlocks(conditions: readonly Condition[]): boolean;
  /** The merged time ranges that can have entries, given those in which the table of rows has partitions. */
  rangesWithEntries(rangesOfRows: readonly TimeRange[]): TimeRange[];
  /** The disk space to report for some rows, given their share of the table's files and their estimated size. */
  diskOfRows(fileBytes: number, estimatedBytes?: number): DiskTotals;
  /** Calls `seal` if sealing would free the rows' disk space. */
  shrinkRows(seal: () => Promise<void>): Promise<void>;
}

/** The steps of sealing that depend on what becomes of the rows, in the order in which they run. */
export interface SealingRules {
  /** Where a window should end, given the whole time range that is ready to be sealed. */
  windowEnd(session: Session, ready: Omit<Window, "hasMore">): Promise<Micros>;
  /** Changes the plans, by `serviceKey`, to replace the blocks that the window's rows have made stale. */
  planStaleBlocks(session: Session, window: Window, plans: Map<string, ServicePlan>): Promise<void>;
  /** SQL on `telemetry_blocks` for the blocks that may be merged into the new ones, and for which to take first. */
  mergeableBlocks(window: Window, parameters: Parameters): { where: string; order: string };
  /** SQL queries that together return the entries of the new blocks. */
  entryQueries(sql: WindowSql, window: Window, parameters: Parameters): string[];
  /** Whether a block may end between two neighbouring entries. */
  canCutBetween(last: BlockEntry, next: BlockEntry): boolean;
  /** The columns by which a block holds or finds its entries. */
  readonly entryColumns: EntryColumns;
  /** Deletes the window's rows if the blocks replace them. `added` is how many more entries the blocks now have. */
  finishRows(session: Session, window: Window, added: number): Promise<void>;
  /** Frees the disk space of any rows that were deleted. `partitionOf` names a table's partition that was sealed. */
  reclaimRows(session: Session, partitionOf: (table: string) => Promise<string | undefined>): Promise<void>;
}
