// The one place that decides whether entries are packed.

import type { Session } from "../../../database/database.js";
import type { Layout } from "./layout.js";
import { packedLayout } from "./packed-layout.js";
import { rowLayout } from "./row-layout.js";

/** The one row of `telemetry_packing`. */
export interface PackingState {
  /** The setting of `--pack`. */
  readonly wanted: boolean;
  /** Whether `telemetry_logs` is a view of the rows and the packed blocks. Otherwise no block is packed. */
  readonly has_view: boolean;
  /** Quoted for SQL. Without it, a name that this schema lacks could resolve to another install's table. */
  readonly schema: string;
}

/** SQL that reads the {@link PackingState}, for a statement that has more to read in the same round trip. */
export const PACKING_STATE = `
  SELECT wanted, has_view, (SELECT relnamespace::regnamespace::text FROM pg_class WHERE oid = packing.tableoid) AS schema
  FROM telemetry_packing packing`;

/** Entries are kept as rows, are packed, or are being turned back into rows after `--pack off`. */
export type PackingMode = "rows" | "packed" | "unpacking";

/** The mode that a state stands for. */
export function modeOf({ wanted, has_view }: PackingState): PackingMode {
  if (!has_view) return "rows";
  return wanted ? "packed" : "unpacking";
}

/** The layout that a state stands for. */
export function layoutOf(state: PackingState): Layout {
  switch (modeOf(state)) {
    case "rows":
      return rowLayout(`${state.schema}.telemetry_logs`);
    case "packed":
      return packedLayout(`${state.schema}.telemetry_rows`);
    case "unpacking": {
      // New rows stay rows, but some entries may still be in packed blocks only.
      const { rowsTable, needsBlocks, rangesWithEntries } = packedLayout(`${state.schema}.telemetry_rows`);
      return { ...rowLayout(rowsTable), needsBlocks, rangesWithEntries };
    }
  }
}

/** The current state. Code outside this folder uses {@link readLayout}. */
export async function readPackingState(session: Session): Promise<PackingState> {
  const [state] = await session.query<PackingState>(PACKING_STATE);
  return state as PackingState;
}

/** The current layout. */
export async function readLayout(session: Session): Promise<Layout> {
  return layoutOf(await readPackingState(session));
}

/**
 * The table that has the partitions of one of the collector's tables. For `telemetry_logs` it may have another name.
 */
export async function partitionedTable(session: Session, table: string): Promise<string> {
  return table === "telemetry_logs" ? (await readLayout(session)).rowsTable : table;
}

/** The tables that a search reads, and that are not documented for users' own SQL. */
export async function internalTablesOfSearch(session: Session): Promise<string[]> {
  const tables = ["telemetry_blocks", "telemetry_unsealed", "telemetry_packing"];
  return (await readPackingState(session)).has_view ? [...tables, "telemetry_rows"] : tables;
}
