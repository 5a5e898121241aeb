import type { Session } from "../../database/database.js";

/** How a database keeps its entries: the one row of `telemetry_packing`. */
export interface Layout {
  /** The setting of `--pack`. */
  readonly wanted: boolean;
  /** Whether `telemetry_logs` is a view of the rows and the packed blocks. Otherwise no block is packed. */
  readonly has_view: boolean;
  /** Quoted for SQL. A name that may be missing here needs it, or would be found in another install's schema. */
  readonly schema: string;
}

/** SQL that reads the {@link Layout}. */
export const LAYOUT = `
  SELECT wanted, has_view, (SELECT relnamespace::regnamespace::text FROM pg_class WHERE oid = packing.tableoid) AS schema
  FROM telemetry_packing packing`;

/** The layout as it is now. */
export async function readLayout(session: Session): Promise<Layout> {
  const [layout] = await session.query<Layout>(LAYOUT);
  return layout as Layout;
}

/** The table that holds the rows. */
export function rowsTable({ has_view, schema }: Layout): string {
  return `${schema}.${has_view ? "telemetry_rows" : "telemetry_logs"}`;
}

/** The table that has the partitions of one of the collector's. For `telemetry_logs` it may have another name. */
export async function partitionedTable(session: Session, table: string): Promise<string> {
  return table === "telemetry_logs" ? rowsTable(await readLayout(session)) : table;
}

/** Whether sealing replaces rows by packed blocks. Otherwise it keeps them, and only summarises them. */
export function packs({ wanted, has_view }: Layout): boolean {
  return wanted && has_view;
}

/** SQL that keeps the trigger from journaling each row, in a transaction that keeps the journal itself. */
export const OWN_JOURNAL = "SET LOCAL logferry.journaled = 'on'";
